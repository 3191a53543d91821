"""Validate and convert railway noise data."""
