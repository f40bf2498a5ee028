"""The released functions that take a contest's names: each hands them to a general layer."""
