"""Files to and from a Dataset."""
