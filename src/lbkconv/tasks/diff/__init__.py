"""The differences between two deliveries."""
