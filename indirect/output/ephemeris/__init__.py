"""A journey in the formats of other tools."""
