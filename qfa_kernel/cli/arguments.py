"""Groups of flags that several commands share, and the values that they describe."""

import argparse
from datetime import date
from pathlib import Path

from qfa_kernel.cli.console import note
from qfa_kernel.cli.importing import add_import_arguments, import_options, read_settled
from qfa_kernel.inference.level_text import parse_levels
from qfa_kernel.inference.regions import Region
from qfa_kernel.models.spec import DISTRIBUTIONS, FAMILIES, ModelSpec
from qfa_kernel.series.advice import advise
from qfa_kernel.series.importing import ImportOptions
from qfa_kernel.series.selection import TRANSFORMS, SeriesSpec, Transform
from qfa_kernel.spectra.options import SpectrumOptions

Parser = argparse.ArgumentParser

_REMEDY_FLAGS = {
    "prices": "Use --transform log-return or --transform difference.",
    "gaps": "Choose a stretch with --from and --to.",
    "ties": "Use --null permutation.",
}


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is not a date like 2008-01-31") from None


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"“{text}” is not a whole number of 1 or more")
    return int(text)


def named_value(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is not like mu=0") from None


def region(text: str) -> Region:
    levels, _, frequencies = text.partition(",")
    try:
        low, high = map(float, levels.split(":"))
        slow, fast = map(float, (frequencies or "0:0.5").split(":"))
        return Region((low, high), (slow, fast))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"“{text}” is not like 0.05:0.2,0:0.1 (levels within 0:1, frequencies within 0:0.5)"
        ) from None


def add_file(parser: Parser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a data file")
    add_import_arguments(parser)


def add_series(parser: Parser) -> None:
    group = parser.add_argument_group("series")
    group.add_argument("--transform", choices=TRANSFORMS, help="default: guessed from the column")
    group.add_argument("--from", dest="start", type=iso_date, metavar="YYYY-MM-DD")
    group.add_argument("--to", dest="end", type=iso_date, metavar="YYYY-MM-DD")
    group.add_argument("--first-row", type=positive, metavar="N", help="for data without dates")
    group.add_argument("--last-row", type=positive, metavar="N")


def add_model(parser: Parser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument("--model", choices=FAMILIES, default="garch", help="default: garch")
    group.add_argument("--dist", choices=DISTRIBUTIONS, default="normal", help="default: normal")
    group.add_argument("--p", type=int, default=1, metavar="N", help="past shocks (default: 1)")
    group.add_argument("--q", type=int, default=1, metavar="N", help="past volatilities (1)")
    group.add_argument("--ar", type=int, default=0, metavar="N", help="order of the mean (0)")
    group.add_argument(
        "--fix",
        type=named_value,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="hold a parameter at a value; may be repeated",
    )


def add_spectrum(parser: Parser) -> None:
    group = parser.add_argument_group("periodogram")
    group.add_argument(
        "--levels",
        default="0.05:0.95:0.01",
        help="FIRST:LAST:STEP, a list such as 0.1,0.5,0.9, or wide (default: %(default)s)",
    )
    group.add_argument("--kind", type=int, choices=(1, 2), default=2, help="default: 2")
    group.add_argument("--noncrossing", action="store_true", help="fits may not cross")
    group.add_argument("--end-frequencies", action="store_true", help="include 0 and 1/2")


def add_simulation(parser: Parser) -> None:
    group = parser.add_argument_group("simulation")
    group.add_argument("--runs", type=int, default=1000, metavar="B", help="default: 1000")
    group.add_argument("--seed", type=int, default=1, metavar="S", help="default: 1")
    add_workers(parser)


def add_workers(parser: Parser) -> None:
    parser.add_argument(
        "--workers", type=positive, metavar="W", help="processes (default: from cores and memory)"
    )


def read_series(path: Path, options: ImportOptions, transform: Transform | None) -> SeriesSpec:
    """A whole column, after telling the user what was guessed."""
    imported = read_settled(path, options)
    assert imported.dataset is not None
    note(imported.notes)
    if transform is None:
        note([f"Using --transform {imported.transform} on “{imported.column}”."])
    return SeriesSpec(imported.dataset, imported.column, transform or imported.transform)


def series_from(args: argparse.Namespace) -> SeriesSpec:
    whole = read_series(args.file, import_options(args), args.transform)
    ranges = (args.start, args.end, args.first_row, args.last_row)
    spec = SeriesSpec(whole.dataset, whole.column, whole.transform, *ranges)
    permuting = getattr(args, "null", None) == "permutation"
    note(
        f"{advice.text} {_REMEDY_FLAGS[advice.kind]}"
        for advice in advise(spec, spec.load())
        if not (advice.kind == "ties" and permuting)
    )
    return spec


def model_from(args: argparse.Namespace) -> ModelSpec:
    return ModelSpec(args.model, args.dist, args.p, args.q, args.ar, tuple(args.fix))


def spectrum_from(args: argparse.Namespace) -> SpectrumOptions:
    levels = parse_levels(args.levels)
    return SpectrumOptions(levels, args.kind, args.noncrossing, args.end_frequencies)
