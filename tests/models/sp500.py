"""The three series of daily log returns in Li (2020)."""

from functools import cache

import numpy as np

from qfa_kernel.locations import resource_path


@cache
def returns(period):
    rows = np.loadtxt(resource_path("examples", "sp500.csv"), str, delimiter=",", skiprows=1)
    years = rows[1:, 0].astype("U4")
    first, last = period.split("-")
    return np.diff(np.log(rows[:, 1].astype(float)))[(years >= first) & (years <= last)]
