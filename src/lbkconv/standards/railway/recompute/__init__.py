"""Rewrites a register's derived values from their inputs."""
