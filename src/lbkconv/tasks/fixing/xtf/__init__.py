"""Mends a transfer in its own text, so that no other byte changes."""
