import re

import pytest
from packaging.requirements import Requirement

from pin import as_requirements
from project import PACKAGING, ROOT, TARGETS

MACHINES = {
    "windows-x64": ("win32", "Windows", "AMD64"),
    "macos-apple-silicon": ("darwin", "Darwin", "arm64"),
    "macos-intel": ("darwin", "Darwin", "x86_64"),
    "linux-x64": ("linux", "Linux", "x86_64"),
}


def entries(path):
    lines = path.read_text(encoding="utf-8").replace("\\\n", " ").splitlines()
    return [line for line in lines if line.strip() and not line.lstrip().startswith("#")]


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_installers_hold_the_versions_that_are_tested(target):
    names = ("sys_platform", "platform_system", "platform_machine")
    machine = dict(zip(names, MACHINES[target.name], strict=True))
    machine |= {"python_version": target.python, "python_full_version": f"{target.python}.9"}
    tested = {
        f"{each.name}{each.specifier}"
        for each in map(Requirement, entries(ROOT / "requirements" / "app.txt"))
        if each.marker is None or each.marker.evaluate(machine)
    }
    pinned = {entry.split()[0] for entry in entries(target.pins)}
    assert pinned == tested, "Run: python packaging/pin.py"


def test_every_pin_has_a_hash_and_no_address():
    files = [*PACKAGING.glob("pins/*.txt"), *PACKAGING.glob("windows/wine/*.txt")]
    assert len(files) > len(TARGETS)
    for path in files:
        assert "://" not in path.read_text(encoding="utf-8")
        for entry in entries(path):
            assert re.match(r"[\w-]+==\S+ .*--hash=sha256:[0-9a-f]{64}", entry), entry


def test_a_lock_gives_up_only_the_hashes_of_its_wheels():
    lock = """
        [[packages]]
        name = "thing"
        version = "1.2"
        sdist = { url = "https://example.org/thing.tar.gz", hashes = { sha256 = "cc" } }
        wheels = [
            { url = "https://example.org/b.whl", hashes = { sha256 = "bb" } },
            { url = "https://example.org/a.whl", hashes = { sha256 = "aa" } },
        ]
    """
    _, *lines = as_requirements(lock).splitlines()
    assert lines == ["thing==1.2 \\", "    --hash=sha256:aa \\", "    --hash=sha256:bb"]
