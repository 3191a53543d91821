"""One folder per standard."""
