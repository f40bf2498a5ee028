"""One craft about one central body, in physical units."""
