import sys
from pathlib import Path

# The recipes are scripts, not a package: one named `packaging` would hide the library of that name.
sys.path.append(str(Path(__file__).parents[2] / "packaging"))
