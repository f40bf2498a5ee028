"""GTOC12, Sustainable Asteroid Mining (Tsinghua University, 2023)."""
