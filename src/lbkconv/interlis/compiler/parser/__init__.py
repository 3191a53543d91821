"""A one-pass parser: INTERLIS defines every name before its use, so names are resolved and checked as read.

Each module reads one part of the grammar, by recursive descent. Its functions take the `Parser` (scope.py), which
stands at the first token of their part, and leave it just after the last. `models.model` is the entry. Variables
called `at` or `start` hold the index of a token, so that a fault found later is shown at the right place.

A fault is recorded in one of four ways (cursor.py):

- `fail`: the model is unusable, and the rest of the definition is skipped
- `report`: the model is unusable, but reading goes on
- `formality`: `model check` fails, but the meaning is clear and data can be checked against the model
- `warn`: the manual forbids it, and the reference compiler ili2c accepts it
"""
