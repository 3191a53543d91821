"""The Dataset: one table per class, stored by column."""
