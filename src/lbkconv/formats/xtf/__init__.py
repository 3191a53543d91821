"""INTERLIS 2.3 and 2.4 transfer files."""
