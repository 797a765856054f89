"""Fit a model to a series."""

import argparse

from qfa_kernel.cli import arguments
from qfa_kernel.cli.console import note, print_json, print_result
from qfa_kernel.models.fit import fit_model
from qfa_kernel.reporting.model_content import checks_table, estimates_table
from qfa_kernel.reporting.presenters import blocks_text

_KEYS = (
    *("n", "parameters", "standard_errors", "loglikelihood", "aic", "bic"),
    *("ljung_box_p", "arch_lm_p", "converged", "notes"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_series(parser)
    arguments.add_model(parser)


def run(args: argparse.Namespace) -> None:
    model = arguments.model_from(args)
    fit = fit_model(arguments.series_from(args).load().values, model)
    note(fit.notes)
    if args.json:
        print_json({key: getattr(fit, key) for key in _KEYS})
    else:
        print_result(f"{fit.n:,} observations\n")
        print_result(blocks_text([estimates_table(fit), checks_table(fit)]))
