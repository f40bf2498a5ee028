"""Compiled multiple shooting for any model, in scaled units."""
