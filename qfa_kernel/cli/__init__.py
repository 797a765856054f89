"""The qfa command."""

from qfa_kernel.execution.threads import use_one_blas_thread

use_one_blas_thread()  # before any command imports NumPy
