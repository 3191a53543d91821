"""The Swiss railway noise register."""
