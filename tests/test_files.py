import errno
import os
import time
from pathlib import Path

import pytest

from qfa_kernel.errors import QfaError
from qfa_kernel.files import atomic_write, safe_name


def failing(number, winerror=None):
    def fail(*arguments, **keywords):
        error = OSError(number, os.strerror(number))
        error.winerror = winerror
        raise error

    return fail


@pytest.mark.parametrize(
    ("owner", "step", "fault", "words"),
    [
        (os, "fsync", failing(errno.ENOSPC), "disk is full"),
        (Path, "open", failing(errno.EROFS), "read-only"),
        (Path, "replace", failing(errno.EACCES, winerror=32), "open in another program"),
    ],
)
def test_a_failed_write_is_explained_and_leaves_the_old_file(
    tmp_path, monkeypatch, owner, step, fault, words
):
    path = tmp_path / "table.xlsx"
    path.write_bytes(b"old")
    with monkeypatch.context() as patch, pytest.raises(QfaError, match=words):
        patch.setattr(owner, step, fault)
        with atomic_write(path) as stream:
            stream.write(b"new")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_the_next_writer_removes_what_a_killed_one_left(tmp_path):
    abandoned, in_use = tmp_path / ".old.qfa-part", tmp_path / ".new.qfa-part"
    abandoned.touch()
    in_use.touch()
    os.utime(abandoned, (time.time() - 7200,) * 2)
    with atomic_write(tmp_path / "a.csv") as stream:
        stream.write(b"1")
    assert not abandoned.exists()
    assert in_use.exists()


@pytest.mark.parametrize(
    ("title", "name"),
    [("a/b: <c>?", "a b c"), ("CON", "CON_"), ("..", "Untitled"), ("Нефть 2020", "Нефть 2020")],
)
def test_safe_names(title, name):
    assert safe_name(title) == name
