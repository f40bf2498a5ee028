"""Figures. They use matplotlib without pyplot, and leave its settings as they find them."""

from indirect.output.figures.loading import load_matplotlib

load_matplotlib()
