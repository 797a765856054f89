"""Loading the heavy libraries in a worker before the user needs them."""

import numpy as np

from qfa_kernel.models.fit import fit_model
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.series.importing import PastedText, read_data


def warm_up_errands() -> None:
    values = np.random.default_rng(0).standard_normal(100)
    read_data(PastedText("\n".join(map(str, values))))
    fit_model(values, ModelSpec())
