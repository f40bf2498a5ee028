"""Draw the GTOC12 score that hops of each duration and cost would allow."""

import sys
from pathlib import Path

from indirect.plots.canvas import save
from indirect.plots.fleet import estimate_figure

path = Path(sys.argv[1] if sys.argv[1:] else "out/score_estimate.png")
save(estimate_figure(), path)
print(f"Wrote {path}")
