"""Remake the tables of docs/validation.md: python -m tests.validation.make_page

Each finished piece is kept in the results folder, so a stopped run carries on where it was.
Empty that folder after changing the code.
"""

import argparse
import json
import os
import time
from contextlib import nullcontext
from fnmatch import fnmatch
from functools import partial
from itertools import count, islice
from pathlib import Path

from qfa_kernel.execution.pool import WorkerPool
from qfa_kernel.execution.work import InlineExecutor, Work
from qfa_kernel.files import atomic_write
from qfa_kernel.study.session import Session
from tests.validation import false_alarms, paper, tables

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "validation.md"
PAPER_RUNS = 1000
NULL_SERIES, NULL_LENGTH, NULL_RUNS = 500, 200, 39
REFITTED_TARGET_RUNS = 59  # it needs ten for each estimate


def p_values(row, work):
    return Session().run(paper.model_test(row, PAPER_RUNS), work).p_values


def power(experiment, work):
    return Session().run(paper.power_study(experiment, PAPER_RUNS), work).probabilities


def alarms(case, work):
    tested, refused = [], 0
    numbers = count()
    runs = REFITTED_TARGET_RUNS if (case.approach, case.null) == ("direct", "refit") else NULL_RUNS
    while missing := NULL_SERIES - len(tested):
        tasks = [(number, NULL_LENGTH, runs) for number in islice(numbers, missing)]
        found = list(work.map(case.alarms, tasks))
        tested += filter(None, found)
        refused += found.count(None)
    counts = [sum(column) for column in zip(*tested, strict=True)]
    return {"series": len(tested), "refused": refused, "alarms": counts}


def pieces():
    rows = paper.printed("p_values")
    return (
        {f"paper_{paper.name_of(row)}": partial(p_values, row) for row in rows}
        | {f"power_{number}": partial(power, number) for number in paper.EXPERIMENTS}
        | {f"alarms_{case.name}": partial(alarms, case) for case in false_alarms.CASES}
    )


def compute(pattern, folder, work):
    for name, piece in pieces().items():
        path = folder / f"{name}.json"
        if fnmatch(name, pattern) and not path.exists():
            started = time.process_time()
            result = piece(work)
            with atomic_write(path) as stream:
                stream.write(json.dumps(result).encode())
            print(f"{name}: {time.process_time() - started:.0f} s in this process", flush=True)


def write_page(results):
    page = PAGE.read_text(encoding="utf-8")
    for name, text in tables.all_tables(results, PAPER_RUNS).items():
        start = page.index("\n", page.index(f"<!-- {name} -->"))
        end = page.index("<!-- end -->", start)
        page = f"{page[:start]}\n\n{text}\n\n{page[end:]}"
    with atomic_write(PAGE) as stream:
        stream.write(page.encode())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="*", help='such as "paper*", "power_2" or "alarms_ar*"')
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "validation")
    arguments = parser.parse_args()
    folder, workers = arguments.results, arguments.workers
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["QFA_CACHE_DIR"] = str(folder / "cache")
    with WorkerPool(workers) if workers > 1 else nullcontext(InlineExecutor()) as executor:
        compute(arguments.only, folder, Work(executor, workers))
    results = {path.stem: json.loads(path.read_bytes()) for path in folder.glob("*.json")}
    if missing := pieces().keys() - results.keys():
        print(f"The page is unchanged: {len(missing)} pieces are still to be made.")
    else:
        write_page(results)


if __name__ == "__main__":
    main()
