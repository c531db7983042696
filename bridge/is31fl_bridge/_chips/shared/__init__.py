"""The interface that every chip family offers, and the parts that several use."""
