"""Where each number sits in the arrays that compiled kernels read and write.

A *point* is a state followed by its costate, each padded with zeros to `SLOTS` numbers, with the
mass last. A *bundle* is a point followed by its derivatives along `LANES` directions, one row of
`LANES` numbers for each entry of the point. Fixed sizes let one compiled solver serve every model
and keep its inner loops in vector registers.
"""

SLOTS = 8
MAX_STATES = SLOTS - 1
MASS = SLOTS - 1
COSTATE = SLOTS
MASS_COSTATE = COSTATE + MASS
POINT = 2 * SLOTS

LANES = 8
POINT_ROWS = POINT // LANES
BUNDLE_ROWS = POINT_ROWS + POINT
BUNDLE = BUNDLE_ROWS * LANES

# Cartesian states, as a chart gives them.
SPACE = 3
VELOCITY = SPACE
CARTESIAN = 2 * SPACE

# The parameter vector: two solver settings, then the model's own.
SMOOTHING, COST_WEIGHT, FIRST_PARAMETER = range(3)
MAX_PARAMETERS = 14
PARAMETERS = FIRST_PARAMETER + MAX_PARAMETERS

# After those, a flight keeps the time of the end in hand, and its side of each boundary.
END_TIME, FIRST_SIDE, MAX_BOUNDARIES = PARAMETERS, PARAMETERS + 1, SLOTS
FLIGHT_PARAMETERS = FIRST_SIDE + MAX_BOUNDARIES

# Outputs of the `switching` kernel.
SWITCHING, SWITCHING_RATE = range(2)

# Outputs of the `primer` kernel; the primer vector itself comes first.
# `OTHER_COST` is the part of the running cost that is not linear in the throttle.
COST_RATE, MASS_FLOW, COAST_HAMILTONIAN, OTHER_COST, PART_THROTTLE = range(SPACE, SPACE + 5)

# Outputs of the `terminal` kernel: the terminal cost, and what time adds to the end's function.
TERMINAL_COST, TERMINAL_RATE = range(2)
