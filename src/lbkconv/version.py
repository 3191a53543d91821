"""The version, apart so that the build and the reports read it without importing anything else."""

__version__ = "0.1.0"
