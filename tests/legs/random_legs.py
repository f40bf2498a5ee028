"""Legs as users pose them: ordinary bodies and craft at arbitrary dates. Some cannot be flown."""

import numpy as np

from indirect import Body, Leg

EPOCH = 62000.0
# The ranges of a (AU), e and i (deg).
EARTH, MARS = [(1.0, 1.0), (0.017, 0.017), (0, 0)], [(1.524, 1.524), (0.093, 0.093), (1.85, 1.85)]
VENUS = [(0.723, 0.723), (0.007, 0.007), (3.4, 3.4)]
MERCURY = [(0.387, 0.387), (0.206, 0.206), (7, 7)]
NEAR, BELT = [(0.75, 1.1), (0.05, 0.65), (0, 30)], [(2.2, 3.2), (0.02, 0.3), (1, 24)]
OUTER = [(3.9, 5.3), (0.03, 0.3), (1, 26)]
KINDS = {
    "planet": ([EARTH], [MARS, VENUS], (250, 1500)),
    "nea": ([EARTH], [NEAR], (400, 2000)),
    "belt": ([EARTH], [BELT], (900, 3000)),
    "outer": ([EARTH], [OUTER], (1800, 4500)),
    "mercury": ([EARTH], [MERCURY], (900, 2500)),
    "home": ([BELT, BELT, NEAR], [EARTH], (600, 2500)),
    "cross": ([BELT], [BELT], (700, 3000)),
    "strong": ([EARTH], [MARS, MARS, NEAR], (150, 600)),
}


def random_leg(kind, seed):
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])

    def body(choices):
        shape = [rng.uniform(*limits) for limits in choices[rng.integers(len(choices))]]
        return Body(1, "", EPOCH, *shape, *rng.uniform(0, 360, 3))

    origins, targets, days = KINDS[kind]
    is_strong, mass_kg = kind == "strong", rng.uniform(300, 3000)
    acceleration = np.exp(rng.uniform(*np.log((2e-3, 0.2) if is_strong else (8e-5, 1e-3))))
    return Leg.between(
        body(origins),
        body(targets),
        EPOCH,
        EPOCH + rng.uniform(*days),
        mass_kg=mass_kg,
        thrust_n=acceleration * mass_kg,
        isp_s=rng.uniform(320, 900) if is_strong else rng.uniform(1600, 4500),
        vinf_depart_km_s=rng.uniform(1, 4) * (origins == [EARTH] and rng.random() < 0.6),
        vinf_arrive_km_s=rng.uniform(2, 7) * (kind == "home"),
        min_sun_distance_au=0,
        name=f"{kind}-{seed}",
    )
