"""The entry point of `qfa`."""

import argparse
import io
import multiprocessing
import sys
from collections.abc import Sequence

from qfa_kernel.cli.commands import (
    batch,
    coherence,
    fit,
    inspect,
    power,
    run,
    scan,
    selftest,
    smooth,
    test,
)
from qfa_kernel.errors import QfaError
from qfa_kernel.logs import record_unexpected
from qfa_kernel.version import __version__

COMMANDS = (inspect, fit, test, power, smooth, coherence, scan, batch, run, selftest)


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a flag added later must not break a script that relied on one.
    parser = argparse.ArgumentParser(
        "qfa", description="Quantile-frequency analysis of time series.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"QFA Workbench {__version__}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.__doc__
        command = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output would otherwise be in a Windows code page that lacks our symbols.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    args = build_parser().parse_args(argv)
    try:
        status: int = args.run(args) or 0
    except QfaError as error:
        print(f"qfa: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("qfa: stopped.", file=sys.stderr)
        return 130
    except Exception as error:
        details, path = record_unexpected(error)
        where = f"The details are in {path}." if path else details
        print(
            f"qfa: something unexpected went wrong ({type(error).__name__}). {where}",
            file=sys.stderr,
        )
        return 1
    return status
