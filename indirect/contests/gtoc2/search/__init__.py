"""From a list of asteroids to an exact tour."""
