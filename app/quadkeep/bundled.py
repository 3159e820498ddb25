"""The files of `ontology/`, `shapes/` and `queries/`, which a wheel carries inside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_IN_WHEEL = _PACKAGE / "_bundled"
_ROOT = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent.parent

ONTOLOGY = _ROOT / "ontology"
SHAPES = _ROOT / "shapes"
QUERIES = _ROOT / "queries"
DEMO = _PACKAGE / "demo"
YASGUI = _ROOT / ".vendor/node_modules/@zazuko/yasgui/build"
"""Where the Makefile installs it. A wheel has none."""
