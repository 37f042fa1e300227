"""The lists `keep_out` and `keep_clear` of a file, whose entries are polygons or map_server YAML files."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Iterable, List, Sequence, Tuple, Union

from namo_core.configuration.text_file import FilePath, blaming, warn
from namo_core.values.checks import checked_outline
from namo_core.values.masks import zones_from_mask
from namo_core.values.zones import Zone


def read_zones(
    key: str, entries: Iterable[Union[str, Sequence[Sequence[float]]]], folder: FilePath = ""
) -> Tuple[Zone, ...]:
    """Return the zones of the list under `key`, or raise InputError with the entry at fault.

    An entry is a polygon's corners, or the path of a mask, which is relative to `folder`. A polygon is named by its
    place in the list, as in `keep_out[0]`.
    """
    zones: List[Zone] = []
    for index, entry in enumerate(entries):
        name = f"{key}[{index}]"
        if isinstance(entry, str):
            with blaming(name):
                zones += read_mask(Path(folder, os.path.expanduser(entry)))
        else:
            zones.append(Zone(name, (checked_outline(entry, name),)))
    return tuple(zones)


def read_mask(path: Path) -> Tuple[Zone, ...]:
    """Return a zone for each connected part of the occupied cells of a map_server YAML file."""
    from namo_core.configuration.ros_map import read_occupied_cells  # Pillow is slow to import.

    grid, occupied = read_occupied_cells(path)
    if not occupied.any():
        warn(path, "has no occupied cell, so it gives no zone; paint the zones black")
    with blaming(path):
        return zones_from_mask(path.name, grid, occupied)
