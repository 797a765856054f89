from datetime import datetime, timedelta

import matplotlib
import numpy as np
import pytest

from qfa_kernel.reporting.content import Cell, Column, Image, Table
from qfa_kernel.reporting.writers.colours import colour_table
from qfa_kernel.reporting.writers.geometry import panel_limits, thin_image, thin_line
from qfa_kernel.reporting.writers.layout import Lettering, Rect, lay_out
from qfa_kernel.reporting.writers.outline import fit_table
from qfa_kernel.reporting.writers.ticks import axis_ticks, date_ticks
from tests.reporting import sample_content as samples


@pytest.mark.parametrize(
    ("ours", "theirs"), [("sequential", "viridis"), ("diverging", "RdBu_r"), ("cyclic", "twilight")]
)
def test_colour_maps_are_within_2_percent_of_their_sources(ours, theirs):
    source = matplotlib.colormaps[theirs](np.linspace(0, 1, 256))
    assert np.abs(colour_table(ours) / 255 - source).max() < 0.02


def test_a_thinned_line_keeps_each_columns_extremes_and_its_gaps():
    x, y = np.arange(10_000) + 0.5, np.random.default_rng(0).normal(size=10_000)
    y[3000:3100] = np.nan
    _, thinned = thin_line(x, y, (0, 10_000), 100)
    for column, expected in enumerate(y.reshape(100, 100)):
        kept = np.sort(thinned[2 * column : 2 * column + 2])
        np.testing.assert_array_equal(kept, [expected.min(), expected.max()])


def test_a_thinned_image_keeps_its_level_and_its_extremes():
    values = np.random.default_rng(0).normal(size=(20_000, 3))
    values[777, 1], values[15_000, 2] = 9, -9
    image = Image(np.arange(20_000.0), np.arange(3.0), values, (-3, 3), "", "diverging", 8)
    cells = thin_image(image, (-0.5, 19_999.5), 200)
    assert (cells.values[7, 1], cells.values[150, 2]) == (9, -9)
    assert np.median(np.abs(cells.values)) < 0.2
    assert cells.outline().tolist() == [
        [699.5, 0.5, 699.5, 1.5],
        [799.5, 0.5, 799.5, 1.5],
        [699.5, 0.5, 799.5, 0.5],
        [699.5, 1.5, 799.5, 1.5],
    ]


def test_number_ticks_say_where_they_are():
    rng = np.random.default_rng(0)
    for _ in range(500):
        low = rng.normal() * 10.0 ** rng.integers(-12, 12)
        high = low + abs(low) * 10 ** rng.uniform(-4, 2)
        ticks = axis_ticks(low, high, rng.uniform(5, 150), False, rng.random() < 0.5)
        assert 2 <= len(ticks) <= 13
        for position, label in ticks:
            assert low - 1e-6 * (high - low) <= position <= high + 1e-6 * (high - low)
            assert abs(float(label.replace("−", "-")) - position) < 1e-6 * (high - low)


@pytest.mark.parametrize(
    ("start", "days", "labels"),
    [
        (datetime(1700, 6, 1), 110_000, ["1800", "1900", "2000"]),
        (datetime(1929, 8, 15), 110, ["Sep 1929", "Oct 1929", "Nov 1929", "Dec 1929"]),
        (datetime(1969, 12, 30, 1), 2.5, ["31 Dec 1969", "1 Jan 1970"]),
        (datetime(2020, 3, 29, 0, 30), 0.1, ["29 Mar 01:00", "29 Mar 02:00"]),
    ],
)
def test_date_ticks_fall_on_the_calendar(start, days, labels):
    low = (start - datetime(1970, 1, 1)).total_seconds()
    ticks = date_ticks(low, low + days * samples.DAY, 4)
    assert [label for _, label in ticks] == labels
    assert all((datetime(1970, 1, 1) + timedelta(seconds=at)).minute == 0 for at, _ in ticks)


@pytest.mark.parametrize("make", [samples.viewer, samples.awkward_figure, samples.overview])
def test_legends_and_labels_stay_on_the_page_and_off_the_data(make):
    figure, page = make(), Rect(0, 0, 600, 500)
    lettering = Lettering(12, lambda text: 6 * len(text), lambda text: 7 * len(text))
    for place in lay_out(figure, panel_limits(figure), page, lettering):
        legend = [at for _, at in place.legend]
        assert all(at.bottom <= place.area.top for at in (place.title, *legend))
        for at in (place.area, place.title, place.x_label, place.y_label, place.bar_label, *legend):
            assert min(at.left, at.top) >= 0
            assert at.right <= page.width + 1 and at.bottom <= page.height + 1


def test_a_wide_table_is_split_into_parts_that_fit_and_lose_nothing():
    columns = (Column("Series"), *(Column(f"Model {i}") for i in range(30)))
    table = Table("", columns, ((Cell("word " * 50), *(Cell(-1.234e-5),) * 30),))
    parts = fit_table(table, 480, lambda text: 0.6 * len(text))
    assert all(sum(part.widths) <= 480.01 and part.table.columns[0] == columns[0] for part in parts)
    assert [column for part in parts for column in part.table.columns[1:]] == list(columns[1:])
