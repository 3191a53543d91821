"""The rules that judge a Dataset."""
