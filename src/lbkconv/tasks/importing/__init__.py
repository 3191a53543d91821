"""From an office's tables to the objects of any model.

sources     the tables of the given files
target      the classes that can be filled, and `slots` their attributes
guessing    tables -> a Mapping, by their names (`names`)
mapping     the Mapping and its file; `mapping_text` writes one
feeds       a Mapping, checked against the tables and the model
building    feeds -> a Dataset, with `values`, `dates`, `codes`, `shapes`, `nesting` and `identifiers`
running     validates it, and puts each finding at the user's row
draft       what a user needs in order to complete a Mapping
"""
