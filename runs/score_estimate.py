"""Draw the GTOC12 score that hops of each duration and cost would allow."""

import sys
from pathlib import Path

from indirect.contests.gtoc12.figures import estimate_figure
from indirect.output.figures.canvas import save

path = Path(sys.argv[1] if sys.argv[1:] else "out/score_estimate.png")
save(estimate_figure(), path)
print(f"Wrote {path}")
