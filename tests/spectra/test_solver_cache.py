"""Whatever happens to the cache of compiled code, the worst result is a recompile."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qfa_kernel.locations import cache_dir
from qfa_kernel.spectra.periodogram import warm_up
from qfa_kernel.spectra.solver import compiling


def double(x):
    return 2 * x


def was_cached(kernel=compiling.kernel):
    """Call a kernel as a new process would."""
    fresh = kernel(double)
    assert fresh(21) == 42
    return bool(fresh.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache ü"))
    return tmp_path / "cache ü" / "solver"


def test_the_second_launch_loads_what_the_first_compiled(folder):
    assert [was_cached(), was_cached()] == [False, True]
    assert len(list(folder.iterdir())) == 1


def test_the_default_place_is_the_users_cache(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    assert not was_cached()
    assert len(list((cache_dir() / "solver").iterdir())) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda good: good[:-99], lambda good: good[:999] + b"\xff" * 9 + good[1008:]],
)
def test_a_damaged_entry_is_replaced(folder, damage):
    was_cached()
    [entry] = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [was_cached(), was_cached()] == [False, True]


def test_a_file_in_the_folders_place_does_no_harm(folder):
    folder.parent.write_bytes(b"")
    assert [was_cached(), was_cached()] == [False, False]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
@pytest.mark.parametrize("failing", ["mkdir", "open", "replace"])
def test_a_full_or_read_only_disk_does_no_harm(folder, monkeypatch, failing, code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(Path, failing, fail)
        assert not was_cached()
    assert not list(folder.glob("*"))


def test_a_change_to_any_source_file_means_a_recompile_but_a_move_does_not(folder, tmp_path):
    def launch(place):
        return was_cached(runpy.run_path(str(place / "compiling.py"))["kernel"])

    moved = shutil.copytree(Path(compiling.__file__).parent, tmp_path / "moved")
    assert [was_cached(), launch(moved)] == [False, True]
    with (moved / "geometry.py").open("ab") as source:
        source.write(b"\n")
    assert [launch(moved), launch(moved)] == [False, True]


def test_old_entries_are_removed(folder):
    folder.mkdir(parents=True)
    for age in range(100):
        (folder / f"{age}.compiled").touch()
        os.utime(folder / f"{age}.compiled", (age, age))
    assert [was_cached(), was_cached()] == [False, True]
    assert len(list(folder.iterdir())) < 50


def test_workers_can_compile_at_the_same_time(folder):
    code = f"from tests.spectra.{Path(__file__).stem} import was_cached; was_cached()"
    root = Path(__file__).parents[2]
    workers = [subprocess.Popen([sys.executable, "-c", code], cwd=root) for _ in range(3)]
    assert [worker.wait(120) for worker in workers] == [0, 0, 0]
    assert len(list(folder.iterdir())) == 1
    assert was_cached()


def test_a_new_process_loads_the_whole_solver_without_compiling():
    warm_up()
    code = """
from qfa_kernel.spectra.periodogram import warm_up
from qfa_kernel.spectra.solver.driver import finish, solve_batches
warm_up()
assert all(k.stats.cache_hits and not k.stats.cache_misses for k in (finish, solve_batches))
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)
