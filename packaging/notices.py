"""THIRD-PARTY-NOTICES.txt: credits, then the licence texts of all that ships."""

import re
import sys
import textwrap
import tomllib
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

from project import PACKAGING, ROOT

FILE_NAME = "THIRD-PARTY-NOTICES.txt"
_TEXTS = PACKAGING / "licences"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Their wheels hold only the commercial terms. The credits put them under the LGPL.
_QT = {"pyside6_essentials", "shiboken6"}


def write_notices(packages: Path, python_licence: Path, destination: Path) -> None:
    found = {entry.name.lower(): entry for entry in distributions(path=[str(packages)])}
    version = found["shiboken6"].version
    credits = _read(PACKAGING / "credits.txt").format(
        qt=version, qt_series=version.rpartition(".")[0], examples=_example_sources()
    )
    sections = [credits, _section("Python", _read(python_licence))]
    for name in sorted(found.keys() - _QT - {"qfa-workbench"}):
        sections += _library_sections(found[name])
    sections += [_section(path.stem, _read(path)) for path in sorted(_TEXTS.glob("*.txt"))]
    destination.write_text("\n\n".join(sections), encoding="utf-8")


def _example_sources() -> str:
    examples = tomllib.loads(_read(ROOT / "resources" / "examples" / "examples.toml"))
    return "\n".join(
        textwrap.fill(example["source"], 78, initial_indent="- ", subsequent_indent="  ")
        for example in examples.values()
    )


def _library_sections(library: Distribution) -> Iterator[str]:
    files = [
        file
        for file in library.files or ()
        if _LICENCE_FILE.search(str(file))
        and file.suffix != ".py"
        and Path(file.locate()).is_file()
    ]
    if not files:
        sys.exit(f"{library.name} comes without a licence text, so it cannot be shipped.")
    for file in files:
        yield _section(f"{library.name} {library.version}: {file}", _read(Path(file.locate())))


def _section(title: str, text: str) -> str:
    return f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text.strip()}\n"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
