"""An itinerary's legs as boundary-value problems that depend on its unknowns."""

import numpy as np

from costates.layout import CARTESIAN, VELOCITY
from indirect.astro import units
from indirect.legs.posing import pose
from indirect.ships.itinerary import Kind
from indirect.ships.unknowns import Layout
from indirect.shooting.problem import PROBLEM
from indirect.shooting.types import Floats


class Chain:
    """An itinerary's legs, posed once for all unknowns."""

    def __init__(self, layout: Layout, rescues: float = np.inf) -> None:
        self.rescues_left = rescues  # slow fallbacks for legs whose warm start fails
        self.layout, itinerary = layout, layout.itinerary
        self.stops, self.origins = itinerary.stops, np.array(itinerary.departures)
        self.jumps = layout.affine([stop.mass_jump_kg for stop in self.stops], layout.mass_unit_kg)
        lengths = [len(ship) - 1 for ship in itinerary.ships]
        self.legs_of = np.split(np.arange(len(self.origins)), np.cumsum(lengths)[:-1])
        pairs = [self.stops[origin : origin + 2] for origin in self.origins]
        self.is_stay = [a.body == b.body and a.kind is b.kind is Kind.RENDEZVOUS for a, b in pairs]
        self.meets_flyby = np.array([Kind.FLYBY in (a.kind, b.kind) for a, b in pairs])
        engine = (
            itinerary.thrust_n / layout.mass_unit_kg / units.ACCELERATION_M_S2,
            itinerary.isp_s / units.ISP_S,
        )
        self._blank = np.empty(len(pairs), PROBLEM)
        for leg, ends in enumerate(pairs):
            speeds = [stop.free_excess_km_s / units.SPEED_KM_S for stop in ends]
            self._blank[leg] = pose([0] * CARTESIAN, [0] * CARTESIAN, 0.0, 0.0, engine, speeds)

    def body_states(self, values: Floats) -> Floats:
        """The scaled state of each stop's body."""
        epochs = self.layout.epochs_mjd(values).tolist()
        return (
            np.array([s.body.state(t) for s, t in zip(self.stops, epochs, strict=True)])
            / units.STATE
        )

    def durations(self, values: Floats) -> Floats:
        """Each leg's flight time."""
        return values[self.origins + 1] - values[self.origins]

    def problems(self, values: Floats, states: Floats) -> np.ndarray:
        """Each leg's problem with a hard end, and without its initial mass."""
        problems = np.frombuffer(bytearray(self._blank.tobytes()), PROBLEM)
        leaving, reaching = states.copy(), states.copy()
        for stop in self.layout.flybys:
            leaving[stop, VELOCITY:] += values[self.layout.outbound(stop)]
            reaching[stop, VELOCITY:] += values[self.layout.inbound(stop)]
        problems["departure"]["state"][:, :CARTESIAN] = leaving[self.origins]
        problems["arrival"]["state"][:, :CARTESIAN] = reaching[self.origins + 1]
        problems["duration"] = self.durations(values)
        return problems
