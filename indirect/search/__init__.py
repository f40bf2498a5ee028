"""Choosing bodies: neighbours, tables of legs, beam search, local moves and set selection."""
