"""Prints the requirements of a pyproject.toml that this Python does not meet, and then fails."""

import re
import sys
from importlib import metadata
from pathlib import Path
from typing import Iterator, List


def _numbers(version: str) -> List[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]


def unmet(project: str) -> Iterator[str]:
    """Python 3.8 reads no TOML, and each of ours is a name with a least version."""
    listed = project.partition("dependencies = [")[2].partition("]")[0]
    for name, least in re.findall(r'"([\w-]+)>=([\d.]+)"', listed):
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            yield f"{name} {least}"
        else:
            if _numbers(version) < _numbers(least):
                yield f"{name} {least} (it has {version})"


if __name__ == "__main__":
    missing = list(unmet(Path(sys.argv[1]).read_text("utf-8")))
    print(", ".join(missing), end="")
    sys.exit(bool(missing))
