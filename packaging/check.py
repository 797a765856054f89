"""Tries a packaged copy as a user would, and exits 0 only if all of it holds.

windows: run it with runtime/python.exe of the portable zip, in an account that may be spoilt:
it installs and uninstalls, which removes that account's QFA Workbench settings.
frozen: run it with any Python, on macOS or under an X server.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))  # embeddable Python leaves this out

from project import restart_among_tools


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", type=Path, required=True, metavar="FOLDER")
    forms = parser.add_subparsers(dest="form", required=True)
    windows = forms.add_parser("windows")
    windows.add_argument("installer", type=Path)
    windows.add_argument("older", type=Path, help="an installer to upgrade from")
    frozen = forms.add_parser("frozen")
    frozen.add_argument("download", type=Path, help="a .dmg or .tar.gz")
    args = parser.parse_args()
    screenshots = args.screenshots.resolve()
    screenshots.mkdir(parents=True, exist_ok=True)
    if args.form == "windows":
        from checks.windows_copy import check_windows

        check_windows(args.installer.resolve(), args.older.resolve(), screenshots)
    else:
        restart_among_tools()
        from checks.frozen_copy import check_frozen

        check_frozen(args.download.resolve(), screenshots)
    print("Every check passed.")


if __name__ == "__main__":
    main()
