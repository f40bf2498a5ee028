"""Solve the averaged problem: the least time, then its shadow, then the least propellant."""
