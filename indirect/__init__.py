"""Low-thrust trajectory optimisation by indirect methods, with no guess from the user.

The public interface is the list in `__init__.pyi`. Each name loads on first use, so importing is
instant.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
