"""A whole mission as one coarse mesh, which is cheap enough to start hundreds of times.

Each leg is a mesh in equinoctial elements, as in `transfers.collocation`. The last node of one and
the first of the next are joined by penalties on the conditions of their stop. Epochs and flyby
velocities are only the times and states of those nodes, so the Hessian stays block tridiagonal.
The best chains are first guesses for the multipoint solver.
"""
