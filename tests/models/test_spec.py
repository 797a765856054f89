import pickle

import pytest

from qfa_kernel.errors import QfaError
from qfa_kernel.models.spec import ModelSpec, parameter_help


@pytest.mark.parametrize(
    ("spec", "label", "names"),
    [
        (ModelSpec("white-noise"), "White noise", "mu a0"),
        (ModelSpec("white-noise", "t", ar=2), "AR(2), Student t", "mu phi1 phi2 a0 nu"),
        (ModelSpec("gjr"), "GJR-GARCH(1,1)", "mu a0 a1 b1 c1"),
        (ModelSpec(dist="skewt", ar=1), "AR(1)-GARCH(1,1), skewed t", "mu phi1 a0 a1 b1 nu xi"),
        (
            ModelSpec("aparch", p=2, q=0, fixed=(("r", 1),)),
            "APARCH(2,0), r = 1",
            "mu a0 a1 a2 c1 c2 r",
        ),
    ],
)
def test_labels_and_names(spec, label, names):
    assert spec.label == label
    assert spec.parameter_names == tuple(names.split())
    assert pickle.loads(pickle.dumps(spec)) == spec


def test_equal_models_compare_equal():
    assert ModelSpec("white-noise", p=3, q=2) == ModelSpec("white-noise")
    one = ModelSpec(fixed=(("b1", 0.9), ("mu", 0)))
    assert {one} == {ModelSpec(fixed=(("mu", 0.0), ("b1", 0.9)))}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"family": "egarch"}, "no model"),
        ({"dist": "ged"}, "no distribution"),
        ({"p": 0}, "from 1 to"),
        ({"q": 1.5}, "whole number"),
        ({"ar": -1}, "from 0 to"),
        ({"fixed": (("c1", 0),)}, "It has mu, a0, a1, b1"),
        ({"fixed": (("mu", 0), ("mu", 1))}, "twice"),
        ({"fixed": (("a0", 0),)}, "greater than 0"),
        ({"fixed": (("a1", -0.1),)}, "at least 0"),
        ({"fixed": (("mu", float("nan")),)}, "finite"),
        ({"dist": "t", "fixed": (("nu", 2),)}, "between 2.05 and 300"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(QfaError, match=message):
        ModelSpec(**settings)


def test_every_parameter_has_its_own_help():
    names = (*ModelSpec("aparch", "skewt", 10, 2, 2).parameter_names, "alpha1", "gamma1")
    assert len({parameter_help(name) for name in names}) == len(names)
    assert "10 steps ago" in parameter_help("a10")
