import pytest

from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.study.power_study import SCENARIOS, USUAL_LEVELS, PowerStudy
from tests.inference import oracle

ALTERNATIVE = SCENARIOS["ar"].with_values({"phi1": 0.4})


@pytest.mark.parametrize("null", ["white-noise", "garch"])
def test_power_is_the_share_of_alternatives_that_a_slow_test_rejects(null):
    spectrum = SpectrumOptions((0.2, 0.5, 0.8))
    study = PowerStudy(SCENARIOS[null], ALTERNATIVE, n=47, runs=20, seed=2, spectrum=spectrum)
    runs, alternatives = (
        [oracle.periodogram(each.simulate(47, rng), spectrum) for rng in oracle.streams(2, 20, i)]
        for i, each in enumerate((study.null, ALTERNATIVE))
    )
    scores = [oracle.level_scores(x, runs, flat=null == "white-noise") for x in alternatives]
    found = oracle.run(study).probabilities
    for band, wanted in oracle.BANDS.items():
        tables = [oracle.four_measures(each, spectrum.levels, wanted) for each in scores]
        rejected = [sum(oracle.p_value(t[:, j]) <= 0.05 for t in tables) / 20 for j in range(4)]
        assert list(found[band].values()) == rejected
    assert 0 < found["all"]["ks_mean"] < 1


def test_a_wide_grid_answers_for_the_usual_levels_too():
    def power(*levels):
        spectrum = SpectrumOptions(levels)
        study = PowerStudy(SCENARIOS["garch"], ALTERNATIVE, n=61, runs=40, spectrum=spectrum)
        return oracle.run(study).probabilities

    assert power(0.02, 0.05, 0.5, 0.95, 0.98)[USUAL_LEVELS.key] == power(0.05, 0.5, 0.95)["all"]
