"""The functions that need no plug-in in ilivalidator, with one module per model that declares them."""
