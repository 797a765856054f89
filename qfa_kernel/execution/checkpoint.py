"""Small results kept on disk as they arrive, so that a killed job can go on where it was.

Any fault in a checkpoint only costs a recomputation.
"""

import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from qfa_kernel.errors import QfaError
from qfa_kernel.files import atomic_write
from qfa_kernel.locations import cache_dir

_KEPT_SECONDS = 30 * 86_400


def recall(key: str) -> Any:
    """What was kept under `key`, or None."""
    try:
        digest, _, text = _path(key).read_text(encoding="utf-8").partition("\n")
    except (OSError, ValueError):
        return None
    return json.loads(text) if digest == _digest(text) else None


def keep(key: str, value: Any) -> None:
    path, text = _path(key), json.dumps(value)
    with suppress(OSError, QfaError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path, durable=False) as stream:
            stream.write(f"{_digest(text)}\n{text}".encode())


def drop_old() -> None:
    with suppress(OSError):
        for path in _path("").parent.glob("*.txt"):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                path.unlink()


def _path(key: str) -> Path:
    return cache_dir() / "checkpoints" / f"{_digest(key)}.txt"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
