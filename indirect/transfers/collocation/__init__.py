"""A coarse solver that only ever goes downhill, whose answers are first guesses for shooting.

The states at the nodes of a mesh are the unknowns. Each link between two nodes costs

    max over costates of  dt * H(midpoint, costates) - costates . dx - penalty,

with the smoothed Hamiltonian H, which is concave in the costates. The sum over links is the
*action*, and its minima are the optima of the transfer under the midpoint rule. The penalty is
that of an augmented Lagrangian: it lets a path break its dynamics, at a price. So any path at all
is a valid start, and a fold that would stop a homotopy is only a slope to go down.
"""
