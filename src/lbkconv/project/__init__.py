"""What a data repository adds to a check: configuration files, many deliveries at once, and a baseline."""
