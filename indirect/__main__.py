"""`python -m indirect`."""

import sys

from indirect.cli import main

sys.exit(main())
