"""Says exactly which NAMO is running."""

from __future__ import annotations

import hashlib
import importlib
from functools import lru_cache
from pathlib import Path
from typing import Iterable

PACKAGES = ("namo_core", "namo_decision", "namo_mapping", "namo_planner", "namo_sim")
_NO_PART_IN_A_RUN = {"bench", "cli", "pictures", "ros"}


@lru_cache(maxsize=None)
def version() -> str:
    """Return the release and a hash of the source, as in "0.1.0+5d41402abc4b2a76".

    The release is 0 if NAMO is run from its source, without being installed.
    """
    from importlib import metadata

    try:
        release = metadata.version("namo")
    except metadata.PackageNotFoundError:
        release = "0"
    return f"{release}+{code_digest()}"


@lru_cache(maxsize=None)
def code_digest() -> str:
    """Return a hash of every source file that can affect a run."""
    sources = []
    for package in PACKAGES:
        # The last entry: in a catkin devel space, a stub comes before the real folder.
        root = Path(list(importlib.import_module(package).__path__)[-1])
        sources += [
            path
            for path in sorted(root.rglob("*.py"))
            if _NO_PART_IN_A_RUN.isdisjoint(path.relative_to(root).parts)
        ]
    return digest(path.read_bytes() for path in sources)


def digest(parts: Iterable[bytes]) -> str:
    """Return a short hash of some byte strings."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part).digest())
    return total.hexdigest()[:16]
