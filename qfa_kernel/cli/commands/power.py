"""Estimate how often each measure detects an alternative."""

import argparse

from qfa_kernel.cli import arguments
from qfa_kernel.cli.outputs import run_and_deliver
from qfa_kernel.study.power_study import EXPERIMENTS, SCENARIOS, PowerStudy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--experiment",
        type=int,
        choices=EXPERIMENTS,
        default=1,
        help="start from this experiment of the paper (default: 1)",
    )
    for side in ("null", "alternative"):
        parser.add_argument(f"--{side}", choices=SCENARIOS, help=f"another {side}")
        parser.add_argument(
            f"--{side}-set",
            type=arguments.named_value,
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help=f"change a parameter of the {side}; may be repeated",
        )
    parser.add_argument(
        "--length", type=int, default=PowerStudy.n, metavar="N", help="default: %(default)s"
    )
    arguments.add_spectrum(parser)
    arguments.add_simulation(parser)


def run(args: argparse.Namespace) -> None:
    null, alternative = EXPERIMENTS[args.experiment]
    study = PowerStudy(
        SCENARIOS.get(args.null, null).with_values(dict(args.null_set)),
        SCENARIOS.get(args.alternative, alternative).with_values(dict(args.alternative_set)),
        args.length,
        args.runs,
        args.seed,
        arguments.spectrum_from(args),
    )
    run_and_deliver(study, args)
