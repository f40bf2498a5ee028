"""Legs from orbit to orbit, of any number of revolutions, in physical units."""
