"""Legs joined by events, as one multipoint problem."""
