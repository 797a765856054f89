"""Builds a tiny installer of version 0.0.1, for the checks to upgrade from.

From the packaging folder, after the Windows build: python -m checks.older_installer FILE
"""

import sys
from pathlib import Path

from project import APP_NAME, BUILD, emptied
from windows.installer import make_installer

if __name__ == "__main__":
    payload = emptied(BUILD / "windows" / "older")
    for name in (f"{APP_NAME}.exe", "runtime/packages/obsolete.py"):
        (payload / name).parent.mkdir(parents=True, exist_ok=True)
        (payload / name).touch()
    icon = BUILD / "windows" / "icon.ico"
    make_installer(payload, "0.0.1", icon, Path(sys.argv[1]).resolve(), quick=True)
