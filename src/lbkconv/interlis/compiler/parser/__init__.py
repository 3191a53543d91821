"""A one-pass parser: INTERLIS defines every name before its use, so names are resolved and checked as read."""
