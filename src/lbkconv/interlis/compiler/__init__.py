"""Compiles INTERLIS 2.3 and 2.4 models (.ili) into the records of `interlis.model`.

`library.ModelLibrary` is the entry. It asks `search` for a model's text, which `lexer` cuts into tokens and `parser`
reads. `repository` fetches texts from model repositories, and `xsd` writes the XML Schema of a compiled model.
"""
