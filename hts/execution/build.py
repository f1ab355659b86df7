"""Which code is running. Two builds may give different results, even under one version number."""

import hashlib
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "holidays", "scikit-learn", "statsforecast")


@cache
def versions() -> dict[str, str]:
    return {"hts-ems": import_module("hts").__version__} | {name: version(name) for name in _LIBRARIES}


@cache
def build() -> dict[str, str]:
    """The versions, and a digest of the package's source."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return versions() | {"source": digest.hexdigest()[:12]}
