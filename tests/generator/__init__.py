"""A seeded generator of data for any model, and the trials that hold the readers and writers to it.

`python -m tests.generator FOLDER...` tries every model in the folders.
"""
