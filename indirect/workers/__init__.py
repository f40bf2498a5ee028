"""Processes and clusters that run tasks, and may die."""
