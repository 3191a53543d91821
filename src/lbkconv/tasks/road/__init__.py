"""Road and tram noise at receivers, by the Swiss model of 1988."""
