"""Checks a solution file against the rules, using none of the solver's numerics."""
