"""The fast route: regular expressions read the objects that are spelt plainly. Start with `feeder`."""
