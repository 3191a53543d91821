"""What a compiled INTERLIS model is. Every name in it is resolved to the thing it names."""
