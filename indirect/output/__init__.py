"""Figures, tables and files of any result. Nothing here solves."""
