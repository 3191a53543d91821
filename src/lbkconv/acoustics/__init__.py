"""Formulas on numbers and arrays. Nothing here knows a file or a Dataset."""
