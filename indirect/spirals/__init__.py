"""Transfers of many revolutions about one body, in scaled units.

The averaged problem is solved first, and starts the exact one. Both are single shooting in the
sweep, so their work grows in proportion to the revolutions, and their linear algebra not at all.
"""
