"""The files that a command can leave: a report, a folder of exports and a study."""

import argparse
from pathlib import Path
from typing import Any

from qfa_kernel.cli.console import note, open_shown_work, print_json, print_result, run_announced
from qfa_kernel.errors import QfaError
from qfa_kernel.execution.work import Work
from qfa_kernel.reporting.presenters import PRESENTERS, results_text
from qfa_kernel.reporting.publishing import export_everything, save_report
from qfa_kernel.reporting.writers.export import DOCUMENT_FORMATS
from qfa_kernel.study.analysis import Analysis
from qfa_kernel.study.focus import study_of
from qfa_kernel.study.session import Session
from qfa_kernel.study.study import Study
from qfa_kernel.study.study_file import save_study


def add_outputs(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files to write")
    group.add_argument("--report", type=Path, metavar="FILE", help=", ".join(DOCUMENT_FORMATS))
    group.add_argument("--export", type=Path, metavar="FOLDER", help="every table and figure")
    group.add_argument("--save", type=Path, metavar="FILE", help="the study with its results")


def check_outputs(args: argparse.Namespace) -> None:
    """Before the simulations, so that a slip of the keyboard does not waste them."""
    if args.report and args.report.suffix.lower() not in DOCUMENT_FORMATS:
        raise QfaError(f"The report's name must end in one of: {', '.join(DOCUMENT_FORMATS)}.")
    for path in filter(None, (args.report, args.save)):
        if not path.parent.is_dir():
            raise QfaError(f"The folder {path.parent} does not exist. Create it or choose another.")


def write_outputs(study: Study, session: Session, args: argparse.Namespace, work: Work) -> None:
    if args.save:
        save_study(study, session, args.save)
    if args.report:
        save_report(study, session, args.report, work)
    if args.export:
        export_everything(study, session, args.export, work)


def run_and_deliver(analysis: Analysis[Any], args: argparse.Namespace) -> None:
    check_outputs(args)
    study, session = study_of(analysis), Session()
    with open_shown_work(args) as work:
        run_announced(study.analyses, session, work)
        note(remark for fit in session.fits.values() for remark in fit.notes)
        # Printed first, so that a full disk does not cost the result.
        if args.json:
            print_json(PRESENTERS[type(analysis)].as_json(analysis, session))
        else:
            print_result(results_text(analysis, session))
        write_outputs(study, session, args, work)
