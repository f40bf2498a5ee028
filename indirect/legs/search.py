"""What the strategies for one leg share: a budget, and the best extremal so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from indirect.shooting.shot import Budget, Shot


@dataclass
class Search:
    """The state of one leg's search.

    Attributes:
        admissible: Says whether a solution may be kept.
        segments: Shooting segments, where the user chose them.
        ceiling: No trajectory can cost more than this.
        refused: The best solution that was not admissible.
        gave_up: Whether a strategy failed without showing that it had nothing to find.
    """

    budget: Budget
    admissible: Callable[[Shot], bool] = lambda _: True
    segments: int = 2
    ceiling: float = math.inf
    best: Shot | None = None
    strategy: str = ""
    refused: Shot | None = None
    gave_up: bool = False
    _best_cost: float = field(default=math.inf, init=False)

    @property
    def cutoff(self) -> float:
        """A strategy that cannot cost less than this is not worth pursuing."""
        return min(self._best_cost, self.ceiling)

    def offer(self, shot: Shot | None, strategy: str) -> bool:
        """Keep a solution if it is the best so far, and say whether it was."""
        if shot is None or (cost := shot.cost) > self._best_cost - 1e-8:
            return False
        if not self.admissible(shot):
            if self.refused is None or cost < self.refused.cost:
                self.refused = shot
            return False
        self.best, self.strategy, self._best_cost = shot, strategy, cost
        return True
