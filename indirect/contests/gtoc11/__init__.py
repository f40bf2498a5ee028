"""GTOC11: ten mother ships send asteroids to twelve stations on a ring about the Sun."""
