"""One trajectory of any model, in its own units: starts, homotopies, the reachable set."""
