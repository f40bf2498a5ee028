"""Fly a `trajectory.csv` with scipy, using nothing of the package."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

MU_SUN, G0 = 1.32712440018e11, 9.80665
STATE = ["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s", "mass_kg"]
THRUST = ["thrust_x_n", "thrust_y_n", "thrust_z_n"]


def legs_in(path):
    return [rows for _, rows in pd.read_csv(path).groupby("leg")]


def flown(rows, isp_s):
    """The state and mass at a leg's end, from its first row and a spline of its thrust."""
    state, seconds = rows[STATE].to_numpy()[0], rows["days"].to_numpy() * 86400
    for arc in np.split(np.arange(len(rows)), 1 + np.flatnonzero(np.diff(seconds) == 0)):
        thrust = CubicSpline(seconds[arc], rows[THRUST].to_numpy()[arc])

        def rates(time, y, thrust=thrust):
            force = thrust(time)
            gravity = -MU_SUN * y[:3] / np.linalg.norm(y[:3]) ** 3
            return [*y[3:6], *(gravity + force / y[6] / 1e3), -np.linalg.norm(force) / isp_s / G0]

        span = seconds[arc[[0, -1]]]
        state = solve_ivp(rates, span, state, "DOP853", rtol=1e-12, atol=1e-10).y[:, -1]
    return state
