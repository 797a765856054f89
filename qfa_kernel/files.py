"""Writing a file so that it is either whole or untouched."""

import errno
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from qfa_kernel.errors import QfaError

_PART_SUFFIX = ".qfa-part"
_ABANDONED_AFTER_SECONDS = 3600
_WINDOWS_SHARING_VIOLATIONS = (32, 33)
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_NAME = 70


@contextmanager
def atomic_write(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Yield a stream that replaces `path` once the block ends without an error."""
    part = path.with_name(f".{secrets.token_hex(6)}{_PART_SUFFIX}")
    try:
        _remove_abandoned_parts(path.parent)
        with part.open("xb") as stream:
            yield stream
            if durable:  # against a power cut; a cache can do without
                stream.flush()
                os.fsync(stream.fileno())
        part.replace(path)
    except OSError as error:
        raise write_failure(path, error) from error
    finally:
        with suppress(OSError):
            part.unlink()


def safe_name(title: str) -> str:
    """A file name, without a suffix, that every system allows."""
    name = " ".join(re.findall(r"[\w&–-]+", title))[:_LONGEST_NAME].strip() or "Untitled"
    return f"{name}_" if _WINDOWS_DEVICES.fullmatch(name) else name


def write_failure(path: Path, error: OSError) -> QfaError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        reason = "the disk is full. Free some space or choose another drive."
    elif getattr(error, "winerror", None) in _WINDOWS_SHARING_VIOLATIONS:
        reason = "it is open in another program, such as Excel. Close it there and try again."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        reason = (
            "the folder is read-only, or the file is open in another program such as Excel. "
            "Close it there, or choose another folder."
        )
    elif error.errno in (errno.ENOENT, errno.ENOTDIR):
        reason = f"the folder {path.parent} does not exist. Choose another folder."
    else:
        reason = f"{error.strerror or error}. Choose another name or folder."
    return QfaError(f"Could not write “{path.name}”: {reason}")


def _remove_abandoned_parts(folder: Path) -> None:
    """A process killed while writing cannot tidy up, so the next writer does."""
    for part in folder.glob(f".*{_PART_SUFFIX}"):
        with suppress(OSError):
            if time.time() - part.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                part.unlink()
