"""Empty workbooks for a model, to be filled in and imported."""
