import numpy as np
import pytest

from qfa_kernel.errors import QfaError
from qfa_kernel.inference.level_text import levels_text, parse_levels
from qfa_kernel.inference.regions import LOWER, MIDDLE, UPPER, Region
from qfa_kernel.spectra.options import DEFAULT_LEVELS, WIDE_LEVELS


def test_the_bands_are_the_papers_even_on_levels_with_rounding_error():
    levels = np.cumsum([0.05] + [0.01] * 90)
    per_cent = [np.rint(100 * levels[b.level_mask(levels)]) for b in (LOWER, MIDDLE, UPPER)]
    assert [(band[0], band[-1]) for band in per_cent] == [(5, 30), (31, 69), (70, 95)]


def test_every_level_of_a_fine_grid_is_in_one_band():
    levels = np.arange(1, 10_000) / 10_000
    assert (sum(band.level_mask(levels) for band in (LOWER, MIDDLE, UPPER)) == 1).all()


@pytest.mark.parametrize(
    ("frequencies", "numbers"),
    [((0.1, 0.3), [2, 3, 4, 5, 6]), ((0.1 + 0.2, 0.1 + 0.2), [6]), ((0.11, 0.14), [])],
)
def test_a_range_of_frequencies_includes_both_ends(frequencies, numbers):
    k = np.arange(1, 10)
    assert k[slice(*Region(frequencies=frequencies).rows(k / 20))].tolist() == numbers


@pytest.mark.parametrize(
    "sides",
    [
        {"levels": (0.6, 0.4)},
        {"levels": (0, 1.1)},
        {"levels": (np.nan, 1)},
        {"frequencies": (0.2, 0.6)},
        {"frequencies": (-0.1, 0.2)},
    ],
)
def test_an_impossible_region_is_refused(sides):
    with pytest.raises(QfaError, match="must run upward"):
        Region(**sides)


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("0.05 : 0.95 : 0.01", DEFAULT_LEVELS),
        (" wide ", WIDE_LEVELS),
        ("0.9; 0.1 0.5, 0.5", (0.1, 0.5, 0.9)),
        ("0.1, 0.2, 0.35, 0.4", (0.1, 0.2, 0.35, 0.4)),
    ],
)
def test_levels_are_read_and_written_back(text, levels):
    assert parse_levels(text) == levels
    assert parse_levels(levels_text(levels)) == levels


@pytest.mark.parametrize("text", ["", "median", "0.1:0.9", "0.9:0.1:0.1", "0.1:0.9:0"])
def test_text_that_gives_no_levels_is_refused(text):
    with pytest.raises(QfaError, match="levels"):
        parse_levels(text)
