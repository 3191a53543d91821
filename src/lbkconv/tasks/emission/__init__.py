"""The emission of a rail network, from its traffic and its tracks."""
