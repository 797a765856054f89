"""Where both programs of a packaged copy start: `qfa`, and the window."""

import multiprocessing
import os
import sys
from pathlib import Path

from qfa_kernel.locations import cache_dir
from qfa_kernel.logs import record_unexpected


def main() -> int:
    # A frozen worker is this same program, and must go no further.
    multiprocessing.freeze_support()
    # Matplotlib lists the fonts once, and stays apart from any other Matplotlib of the user's.
    os.environ["MPLCONFIGDIR"] = str(cache_dir() / "matplotlib")
    if Path(sys.executable).stem.lower() == "qfa":
        from qfa_kernel.cli.main import main as command_line

        return command_line()
    try:
        from qfa_gui.launch import main as window

        return window()
    except Exception as error:
        record_unexpected(error)  # there is no console to show it in
        raise


if __name__ == "__main__":
    sys.exit(main())
