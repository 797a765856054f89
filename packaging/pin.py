"""Rewrites packaging/pins from requirements/app.txt: python packaging/pin.py [--upgrade-tools]

It fails unless every package, and every build tool, has a wheel for every target.
"""

import argparse
import subprocess
import tomllib

from project import PINS, ROOT, TARGETS, WINDOWS, Target, restart_among_tools, uv

HEADER = "# Written by: python packaging/pin.py\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade-tools", action="store_true", help="take the newest build tools")
    args = parser.parse_args()
    restart_among_tools()
    _pin_tools(args.upgrade_tools)
    for target in TARGETS:
        lock = _resolve(target, "pyproject.toml", "--constraints=requirements/app.txt")
        target.pins.write_text(as_requirements(lock), encoding="utf-8")
        if target != WINDOWS:
            _resolve(target, "packaging/pins/tools.in", "--constraints=packaging/pins/tools.txt")
        print(f"{target.name}: all {lock.count('[[packages]]')} packages have wheels")


def as_requirements(lock: str) -> str:
    """A pylock.toml as pip's requirements, with the hashes of its wheels and no addresses."""
    entries = []
    for package in tomllib.loads(lock)["packages"]:
        hashes = sorted(wheel["hashes"]["sha256"] for wheel in package["wheels"])
        lines = [f"{package['name']}=={package['version']}"]
        lines += [f"    --hash=sha256:{digest}" for digest in hashes]
        entries.append(" \\\n".join(lines) + "\n")
    return HEADER + "".join(entries)


def _resolve(target: Target, *inputs: str) -> str:
    options = ["--format=pylock.toml", *target.uv_options]
    return uv("pip", "compile", *inputs, *options, cwd=ROOT, stdout=subprocess.PIPE)


def _pin_tools(upgrade: bool) -> None:
    options = ["--universal", "--python-version=3.11", "--generate-hashes", "--no-annotate"]
    options += ["--custom-compile-command=python packaging/pin.py", *["--upgrade"] * upgrade]
    uv("pip", "compile", "tools.in", "--output-file=tools.txt", *options, cwd=PINS)


if __name__ == "__main__":
    main()
