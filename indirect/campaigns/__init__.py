"""Many solves at once: tables of legs, and sequences with their store."""
