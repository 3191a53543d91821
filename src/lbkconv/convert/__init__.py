"""Dataset to Dataset: between standards, between frames, and recomputation."""
