"""Legs joined by events into ships."""
