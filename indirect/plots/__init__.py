"""Figures. They use matplotlib without pyplot, so they change no global state."""
