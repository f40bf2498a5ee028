"""A user's own mission: a craft, and stops at real bodies within windows of dates."""
