"""From .ili text to Model: finding, parsing and checking INTERLIS models."""
