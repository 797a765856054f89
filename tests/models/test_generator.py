import numpy as np
import pytest

from qfa_kernel.models.generator import GENERATORS
from qfa_kernel.spectra.ordinary import autocorrelation

BY_NAME = {generator.name: generator for generator in GENERATORS}


@pytest.mark.parametrize("name", BY_NAME)
def test_every_dial_acts_over_its_whole_range_and_keeps_the_shocks(name):
    generator = BY_NAME[name]
    start = [dial.start for dial in generator.dials]
    usual = generator.generate(500, start, 1)
    for index, dial in enumerate(generator.dials):
        low, high = (
            generator.generate(500, [*start[:index], end, *start[index + 1 :]], 1)
            for end in dial.limits
        )
        assert np.isfinite([low, high]).all()
        assert not np.allclose(low, high)
        assert np.corrcoef(usual, high)[0, 1] > 0.4


def test_the_ar_dial_is_the_autocorrelation():
    x = BY_NAME["AR"].generate(20_000, (0.6,), 1)
    assert autocorrelation(x, 1)[1] == pytest.approx(0.6, abs=0.02)
