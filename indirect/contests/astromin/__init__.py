"""ASTROMIN: an impulsive tour of asteroids, and an impulsive sample return."""
