"""One BLAS thread a process. More would compete with the pool, and change a fit's last digits."""

import os

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def use_one_blas_thread() -> None:
    """Acts on libraries that are loaded later, here and in child processes."""
    os.environ.update(dict.fromkeys(_VARIABLES, "1"))
