"""The coarse solver, against the exact one."""

from dataclasses import replace

import numpy as np
import pytest

from costates import equinoctial
from indirect import solve_leg
from indirect.astro.central_body import SUN
from indirect.legs.scaling import in_own_plane, pose_leg
from indirect.shooting.shot import Budget
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.revolutions import LONGITUDE, equinoctial_problems


def relaxed(leg, refinements):
    problem = equinoctial_problems(pose_leg(leg, in_own_plane(leg, SUN)), 0)[0]
    mesh = Mesh.straight(equinoctial(), problem, LONGITUDE)
    for step, smoothing in enumerate(np.geomspace(0.3, 1e-4, 12)):
        if 2 <= step < 2 + refinements:
            mesh.refine(1e-12)
        mesh.relax(smoothing, 0.01, 1e-3 * smoothing, Budget())
    return mesh


@pytest.mark.parametrize("excess_km_s", [0.0, 1.5])
def test_the_cost_converges_to_the_exact_one_faster_than_the_step(earth_mars, excess_km_s):
    leg = replace(earth_mars, vinf_depart_km_s=excess_km_s, vinf_arrive_km_s=excess_km_s)
    exact = solve_leg(leg).propellant_kg / leg.mass_kg
    coarse, fine = (relaxed(leg, refinements) for refinements in (0, 1))
    assert len(fine.states) - 1 == 3 * (len(coarse.states) - 1)
    assert abs(fine.cost - exact) < abs(coarse.cost - exact) / 4 < 4e-3 * exact
    assert fine.action < fine.cost
