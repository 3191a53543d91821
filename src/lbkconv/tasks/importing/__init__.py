"""From an office's tables to the objects of any model.

- `sources` opens the tables, and `templates` tells the model of those that lbkconv wrote.
- `target` has the classes that can be filled, and `slots` their attributes.
- `mapping` says which table fills which class. Without one, `guessing` and `names` make it.
- `plan` is the way in: it joins all of these into `feeds`, one for each table.
- `building` makes a Dataset of them, with `values`, `dates`, `codes`, `shapes`, `nesting`, `identifiers` and `baskets`.
- `running` validates that, and `places` puts each finding at the user's row.
- `draft` is what a user needs in order to complete a mapping, and `mapping_text` writes it.
"""
