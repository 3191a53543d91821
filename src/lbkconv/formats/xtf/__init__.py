"""INTERLIS 2.3 and 2.4 transfer files.

Reading starts in `reader`. `stream` gives the bytes, `transfer` follows the frame, and each object takes one of two
routes: `plain` reads every form through the XML parser, `fast` reads the usual spelling with regular expressions.
Both give the same rows, which `collector` gathers into tables.

Writing starts in `writer`; `elements` spells the objects. `names` serves both directions.
"""
