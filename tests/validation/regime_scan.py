"""False alarms and detections of the regime scan: python -m tests.validation.regime_scan"""

from dataclasses import replace

import numpy as np

from qfa_kernel.execution.pool import WorkerPool
from qfa_kernel.execution.work import Work
from qfa_kernel.inference.p_values import proportion_interval
from qfa_kernel.models.process import Process
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.study.regime_scan import RegimeScan
from qfa_kernel.study.session import Session
from tests.samples import series_of

N, REFERENCE, WINDOW, STEP, RUNS = 1000, 400, 200, 100, 39
CHANGE = slice(600, 900)
NOISE, MILD = Process(), Process(a0=0.2, a=(0.1,), b=(0.7,))
SWINGING, WILD = replace(MILD, phi=(0.4,)), Process(a0=0.02, a=(0.25,), b=(0.73,))
CASES = [  # the model, what makes the series, what makes its changed stretch, how many series
    ("White noise", "white-noise", NOISE, None, 500),
    ("GARCH", "garch", MILD, None, 500),
    ("GARCH, gaining an AR(1) mean of 0.4", "garch", MILD, SWINGING, 100),
    ("White noise, turning GARCH", "white-noise", NOISE, WILD, 100),
]


def scan_one(family, usual, changed, seed):
    """Whether the scan raises an alarm, and whether its strongest window meets the change."""
    rng = np.random.default_rng([8, seed])
    x = usual.simulate(N, rng)
    if changed:
        x[CHANGE] = changed.simulate(CHANGE.stop - CHANGE.start, rng)
    series, levels = series_of(x), SpectrumOptions((0.1, 0.5, 0.9))
    reference = replace(series, last_row=REFERENCE)
    scan = RegimeScan(series, reference, ModelSpec(family), WINDOW, STEP, RUNS, seed, levels)
    result = Session().run(scan, Work())
    start = result.starts[np.nanmax(result.evidence, axis=1).argmax()]
    alarm = bool(result.flagged)
    return alarm, alarm and CHANGE.start - WINDOW < start < CHANGE.stop


if __name__ == "__main__":
    print(
        "| Series | Count | Alarms | 95 % interval | Alarms at the change |\n|---|---|---|---|---|"
    )
    with WorkerPool() as pool:
        for name, *case, count in CASES:
            found = Work(pool, pool.workers).map(scan_one, [(*case, s) for s in range(count)])
            alarms, placed = np.mean(list(found), axis=0)
            low, high = proportion_interval(alarms, count)
            where = f"{placed:.2f}" if case[2] else ""
            print(
                f"| {name} | {count} | {alarms:.3f} | {low:.3f}–{high:.3f} | {where} |", flush=True
            )
