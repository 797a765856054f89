"""Time and peak memory of reading large files: python tests/benchmarks/reading.py

Each file is read in a fresh process, with no option set, and the result is checked.
"""

import multiprocessing
import platform
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from qfa_kernel.errors import QfaError
from qfa_kernel.series.importing import read_data
from qfa_kernel.series.reading.limits import MAX_FILE_BYTES, MEGABYTE

HEADINGS = ("Date", "Open", "High", "Low", "Close", "Volume")
START = np.datetime64("2010-01-01T00:00:00")


def closes(count):
    steps = np.random.default_rng(1).normal(0, 2e-4, count)
    return np.round(4000 * np.exp(np.cumsum(steps)), 2)


def bars(count):
    moments = (START + 60 * np.arange(count)).tolist()
    for number, (moment, close) in enumerate(zip(moments, closes(count).tolist(), strict=True)):
        yield moment, close + 1, close + 2, close - 2, close, number * 7919 % 100_000


def write_csv(path, count):
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(HEADINGS) + "\n")
        line = "{},{:.2f},{:.2f},{:.2f},{:.2f},{}\n"
        file.writelines(line.format(*bar) for bar in bars(count))


def write_workbook(path, count):
    import xlsxwriter

    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADINGS)
        for row, bar in enumerate(bars(count), 1):
            sheet.write_row(row, 0, bar)


def write_oversized(path, _):
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + MEGABYTE)


def peak_bytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def measure(path, count):
    began = time.process_time()
    try:
        dataset = read_data(path).dataset
    except QfaError:
        dataset = None
    seconds, peak = time.process_time() - began, peak_bytes()
    assert (dataset is None) == (count == 0)
    if dataset:
        values, dates = dataset.column("Close")
        assert np.array_equal(values, closes(count))
        assert np.array_equal(dates, START + 60 * np.arange(count))
    return seconds, peak


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    print(f"{platform.platform()}, Python {platform.python_version()}")
    print(f"{'File':<14}{'Rows':>11}{'Size':>10}{'CPU time':>11}{'Peak memory':>13}")
    with tempfile.TemporaryDirectory() as folder:
        for name, write, count in (
            ("small.csv", write_csv, 5000),
            ("medium.csv", write_csv, 100_000),
            ("large.csv", write_csv, 3_650_000),
            ("book.xlsx", write_workbook, 100_000),
            ("refused.csv", write_oversized, 0),
        ):
            path = Path(folder, name)
            in_new_process(write, path, count)
            seconds, peak = in_new_process(measure, path, count)
            size = path.stat().st_size / MEGABYTE
            memory = peak / MEGABYTE
            print(f"{name:<14}{count:>11,}{size:>7.1f} MB{seconds:>9.2f} s{memory:>10,.0f} MB")


if __name__ == "__main__":
    main()
