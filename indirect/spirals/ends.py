"""The states that an end allows, as a function of the numbers that it leaves free.

The costates must be normal to that set. Its tangents come from complex steps, which are exact.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.slots import CLOCK, LONGITUDE, STATES, F, G, H, K, P

_TINY, _NUDGE = 1e-30, 1e-6


class Elements(NamedTuple):
    """Classical elements, with angles in radians. None leaves one free."""

    axis: float | None
    eccentricity: float | None
    inclination: float | None
    node: float | None
    periapsis: float | None
    anomaly: float | None


def elements_of(states: Floats) -> Floats:
    """Classical elements along the last axis, from equinoctial ones."""
    p, f, g, h, k, longitude = np.moveaxis(states[..., : LONGITUDE + 1], -1, 0)
    eccentricity, node, apse = np.hypot(f, g), np.arctan2(k, h), np.arctan2(g, f)
    angles = np.array([node, apse - node, longitude - apse]) % math.tau
    return np.stack(
        [p / (1 - eccentricity**2), eccentricity, 2 * np.arctan(np.hypot(h, k)), *angles], axis=-1
    )


@dataclass(frozen=True)
class End:
    """An orbit, perhaps with a place on it and a time.

    Attributes:
        clock: None leaves it free.
        turns: Whole turns that are added to the longitude of a given anomaly.
        thrust: If given, the end is a body that coasts, and is at its anomaly at `clock`.
        is_held: Its anomaly was free, and the solver has fixed it.
    """

    elements: Elements
    clock: float | None
    turns: int = 0
    thrust: float | None = None
    is_held: bool = False

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The names of its unknowns. Where angles are undefined, they are equinoctial."""
        axis, eccentricity, inclination, node, periapsis, anomaly = self.elements
        is_round, is_phased = eccentricity == 0, anomaly is not None and not self.thrust
        has_apse = not is_round and periapsis is None
        needs_node = (periapsis is not None and not is_round) or (is_phased and not has_apse)
        chosen = {"axis": axis is None, "inclination": inclination is None}
        chosen["node"] = node is None and inclination != 0
        if inclination is None and node is None and not needs_node:
            chosen |= {"inclination": False, "node": False, "h": True, "k": True}
        if eccentricity is None and has_apse and not is_phased:
            chosen |= {"f": True, "g": True}
        else:
            chosen |= {"eccentricity": eccentricity is None, "apse": has_apse}
        chosen |= {"longitude": not is_phased, "clock": self.clock is None}
        return tuple(name for name, is_free in chosen.items() if is_free)

    def at_anomaly(self, anomaly: float | None) -> "End":
        """The same end, at another place on its orbit."""
        return replace(self, elements=self.elements._replace(anomaly=anomaly))

    def held_at(self, anomaly: float | None) -> "End":
        """The same, with a free anomaly fixed, if one is given."""
        is_free = self.elements.anomaly is None and anomaly is not None
        return replace(self.at_anomaly(anomaly), is_held=True) if is_free else self

    def states(self, unknowns: np.ndarray) -> np.ndarray:
        """For unknowns along the last axis, which may be complex."""
        known = self.elements._asdict() | {"clock": self.clock}
        own: dict[str, Any] = {name: value or 0.0 for name, value in known.items()}
        own |= dict(zip(self.free, np.moveaxis(unknowns, -1, 0), strict=True))
        tilt, apse = np.tan(own["inclination"] / 2), own.get("apse", own["node"] + own["periapsis"])
        states = np.zeros((*unknowns.shape[:-1], STATES), unknowns.dtype)
        for slots, names, size, angle in (
            ((F, G), "fg", own["eccentricity"], apse),
            ((H, K), "hk", tilt, own["node"]),
        ):
            for slot, name, part in zip(slots, names, (np.cos, np.sin), strict=True):
                states[..., slot] = own[name] if name in own else size * part(angle)
        states[..., P] = own["axis"] * (1 - states[..., F] ** 2 - states[..., G] ** 2)
        given = apse + own["anomaly"] + math.tau * self.turns
        states[..., LONGITUDE], states[..., CLOCK] = own.get("longitude", given), own["clock"]
        if self.thrust:
            first, last = (
                _mean_anomaly(x - apse, own["eccentricity"]) for x in (given, own["longitude"])
            )
            states[..., CLOCK] += self.thrust * own["axis"] ** 1.5 * (last - first)
        return states

    def tangents(self, unknowns: Floats) -> Floats:
        """The derivatives of the states, with a row for each unknown."""
        return (
            self.states(unknowns[..., None, :] + 1j * _TINY * np.eye(len(self.free))).imag / _TINY
        )

    def bends(self, unknowns: Floats, costates: Floats) -> Floats:
        """The derivatives of `tangents @ costates`."""
        nudges = _NUDGE * np.eye(len(self.free))
        ahead, behind = self.tangents(unknowns + np.array([nudges, -nudges])) @ costates
        return np.asarray((ahead - behind) / (2 * _NUDGE))

    def nearest(self, states: Floats) -> Floats:
        """The unknowns that agree with some states, along the last axis."""
        values = dict(zip(Elements._fields, np.moveaxis(elements_of(states), -1, 0), strict=True))
        values["apse"] = values["node"] + values["periapsis"]
        slots = {"f": F, "g": G, "h": H, "k": K, "longitude": LONGITUDE, "clock": CLOCK}
        values |= {name: states[..., slot] for name, slot in slots.items()}
        return np.moveaxis(np.array([values[name] for name in self.free]), 0, -1)

    def allows(self, unknowns: Floats) -> bool:
        """Whether no size is negative, which would turn a stated angle about."""
        own = dict(zip(self.free, unknowns, strict=True))
        is_apse_stated, is_node_stated = "apse" not in own, "node" not in own
        return not (
            (is_apse_stated and own.get("eccentricity", 0) < 0)
            or (is_node_stated and own.get("inclination", 0) < 0)
        )


def _mean_anomaly(true_anomaly: np.ndarray, eccentricity: float) -> np.ndarray:
    ratio = eccentricity / (1 + math.sqrt(1 - eccentricity**2))
    eccentric = true_anomaly - 2 * np.arctan(
        ratio * np.sin(true_anomaly) / (1 + ratio * np.cos(true_anomaly))
    )
    return np.asarray(eccentric - eccentricity * np.sin(eccentric))
