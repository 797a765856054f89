"""The log of unexpected errors."""

import platform
import traceback
from datetime import datetime
from pathlib import Path

from qfa_kernel.locations import data_dir
from qfa_kernel.version import __version__

_ROTATE_ABOVE_BYTES = 2**20


def record_unexpected(error: BaseException) -> tuple[str, Path | None]:
    """Log an error. Gives its details, and the log's path unless that could not be written."""
    details = (
        f"{datetime.now():%Y-%m-%d %H:%M:%S}  QFA Workbench {__version__}, "
        f"Python {platform.python_version()}, {platform.platform()}\n"
        + "".join(traceback.format_exception(error))
    )
    path = data_dir() / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _ROTATE_ABOVE_BYTES:
            path.replace(path.with_name("errors.old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(details + "\n")
    except OSError:
        return details, None
    return details, path
