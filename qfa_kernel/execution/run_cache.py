"""A size-bounded disk cache of simulated runs. Any fault in it only costs a recomputation."""

import hashlib
import logging
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from qfa_kernel.errors import QfaError
from qfa_kernel.execution.run_store import RunStore
from qfa_kernel.execution.work import Work
from qfa_kernel.files import atomic_write
from qfa_kernel.locations import cache_dir

LIMIT_BYTES = 2 * 10**9
_CHECKSUM_BYTES = 4

log = logging.getLogger(__name__)


def restore(key: str, store: RunStore, runs: int, work: Work) -> None:
    """Extend `store` towards `runs` with cached runs, up to the first missing or damaged one."""
    path = _path(key)
    with suppress(OSError), path.open("rb") as stream:
        stream.seek(len(store) * (store.run_bytes + _CHECKSUM_BYTES))
        for number in range(len(store), runs):
            work.check()
            content = stream.read(store.run_bytes)
            if stream.read(_CHECKSUM_BYTES) != _checksum(content, number):
                break
            store.add(number, np.frombuffer(content, np.float32).reshape(1, *store.shape), [()])
        path.touch()  # the least recently used entry goes first


def keep(key: str, store: RunStore, work: Work) -> None:
    runs = min(len(store), LIMIT_BYTES // 2 // store.run_bytes)
    path = _path(key)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path, runs * (store.run_bytes + _CHECKSUM_BYTES))
        with atomic_write(path, durable=False) as stream:
            for first, block in store.blocks(runs):
                work.check()
                for number, run in enumerate(block, first):
                    stream.write(run.data)
                    stream.write(_checksum(run.data, number))
    except (OSError, QfaError) as error:
        log.info("The runs were not cached: %s", error)


def _path(key: str) -> Path:
    return cache_dir() / "nulls" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.runs"


def _checksum(content: bytes | memoryview, number: int) -> bytes:
    # Starting from the run's number also exposes a zeroed or misplaced record.
    return zlib.crc32(content, number + 1).to_bytes(_CHECKSUM_BYTES, "little")


def _make_room(path: Path, needed: int) -> None:
    others = [entry for entry in path.parent.glob("*.runs") if entry != path]
    for entry in sorted(others, key=lambda entry: entry.stat().st_mtime, reverse=True):
        needed += entry.stat().st_size
        if needed > LIMIT_BYTES:
            entry.unlink()
