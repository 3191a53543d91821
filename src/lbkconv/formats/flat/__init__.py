"""A Dataset as flat layers: plain columns and at most one geometry."""
