"""How the time and the memory of a spiral grow as its thrust falls."""

import tracemalloc

import indirect

GTO = indirect.Orbit(11625 / (1 - 0.75**2), 0.75, 7.0, 0, 0, 180)
GEO = indirect.Orbit(42165, 0, 0)
THRUSTS_N = (3, 1.4, 0.7, 0.3, 0.14)


def solved(thrust_n, **options):
    leg = indirect.Leg(GTO, GEO, centre="Earth", mass_kg=1500, thrust_n=thrust_n, isp_s=1994.75)
    return indirect.solve_leg(leg, "time-to-orbit", **options)


def report(unit: float) -> None:
    """`unit` is P in seconds. Memory is the peak of what a solve allocates."""
    headings = ("thrust N", "turns", "hours", "exact/P", "kB", "averaged h", "averaged/P")
    print("\n" + "".join(f"{name:>12}" for name in headings))
    solved(THRUSTS_N[0])
    for thrust_n in THRUSTS_N:
        exact, mean = solved(thrust_n), solved(thrust_n, averaged=True)
        tracemalloc.start()
        solved(thrust_n)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        figures = [thrust_n, exact.revolutions, 24 * exact.tof_days, exact.solve_seconds / unit]
        figures += [peak / 1e3, 24 * mean.tof_days, mean.solve_seconds / unit]
        print("".join(f"{x:12.5g}" for x in figures), flush=True)
