"""The engine: models, their compiler, the Dataset and its checks. Nothing here knows a file format or a standard."""
