"""Low-thrust trajectory optimisation by indirect methods."""
