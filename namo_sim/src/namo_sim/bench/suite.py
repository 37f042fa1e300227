"""Reads a suite, which is a folder of scenario files."""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path
from typing import List, Tuple

from namo_core.configuration.text_file import blaming, read_text
from namo_core.errors import InputError
from namo_sim.files import load_scenario
from namo_sim.scenario import Scenario

_MAP_KEY = re.compile(r"^image\s*:", re.MULTILINE)
"""Tells a map_server map, which a scenario beside it may name, from a scenario."""


def load_suite(folder: str) -> List[Tuple[str, Scenario]]:
    """Return each scenario in a folder or below it, with its group, which is the folder that holds it.

    The files of a suite tend to share their warnings, so only the first is passed on.
    """
    if not os.path.isdir(folder):
        raise InputError(f"--suite: {folder} is not a folder; name a single scenario without the flag")
    files = [path for path in sorted(Path(folder).rglob("*")) if _is_scenario(path)]
    if not files:
        raise InputError(f"--suite: {folder} holds no scenario (.yaml); `namo import` converts other formats")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scenarios = [(str(path.parent), load_scenario(path)) for path in files]
    if caught:
        more = f" ({len(caught) - 1} more warnings; `namo check` shows a file's)" if caught[1:] else ""
        warnings.warn(f"{caught[0].message}{more}", caught[0].category, stacklevel=2)
    return scenarios


def _is_scenario(path: Path) -> bool:
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return False
    with blaming(path):
        return not _MAP_KEY.search(read_text(path))
