"""GTOC2: a tour of four asteroids, scored by final mass over flight time."""
