"""Reads the maps of ROS's map_server: a YAML file that names an image."""

from __future__ import annotations

import os
import re
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Any, List, Literal, Optional, Tuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, Field
from typing_extensions import Annotated

from namo_core.configuration.text_file import blaming, read_text, warn
from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grid import Grid, Mask
from namo_sim.files.fields import Number, Positive, shaped, validated
from namo_sim.files.limits import MAX_MAP_RECTANGLES
from namo_sim.files.map_image import Levels, Pixels, read_pixels
from namo_sim.files.yaml_tree import key_name, parse_yaml

UNKNOWN_GREY = 205
"""What map_saver writes for a cell that was never seen."""

_Share = Annotated[Number, Field(ge=0, le=1)]


class _MapFile(BaseModel):
    image: Annotated[str, Field(min_length=1)]
    resolution: Positive
    origin: Annotated[List[Number], shaped("[x, y, yaw]", 3)]
    negate: bool
    occupied_thresh: _Share
    free_thresh: _Share
    mode: Annotated[Literal["trinary", "scale", "raw"], BeforeValidator(lambda m: m or "trinary")] = "trinary"


def read_map(path: Path) -> Tuple[Grid, List[Outline]]:
    """Return a map's grid, and rectangles that cover exactly the cells that are not free."""
    grid, free = read_free_cells(path)
    with blaming(path):
        boxes = _rectangles(~free)
    corners = grid.centers(boxes[:, [0, 1, 0, 3, 2, 3, 2, 1]].reshape(-1, 2) - 0.5)
    points = list(map(Point._make, corners.tolist()))
    return grid, list(zip(points[::4], points[1::4], points[2::4], points[3::4]))


def read_free_cells(path: Path) -> Tuple[Grid, Mask]:
    """Return a map's grid, and a mask of the cells to which map_server gives the value 0."""
    with blaming(path):
        if path.suffix.lower() in (".pgm", ".png"):
            raise InputError("is an image; name the map's YAML file")
        file = _parse(parse_yaml(read_text(path)), path)
        image = _find_image(file.image, path)
        with blaming(f"image: {image}"):
            pixels = read_pixels(image)
    # map_server averages alpha in like a colour: in trinary mode, and beside a lone grey in every mode.
    with_alpha = file.mode == "trinary" or pixels.colours.shape[2] == 1
    free = _free(file, pixels.colours, pixels.alpha if with_alpha else None)
    _warn_of_pitfalls(path, file, pixels, free)
    return Grid(Pose(*file.origin), file.resolution, *free.shape), free[::-1]


def _warn_of_pitfalls(path: Path, file: _MapFile, pixels: Pixels, free: Mask) -> None:
    if pixels.indices is not None and not np.array_equal(_free(file, pixels.indices[..., None]), free):
        warn(
            path,
            "image: has a palette, and is read by its colours; map_server takes a colour's place in the "
            "palette for its grey, and gets another map; save it as greyscale for both to agree",
        )
    if file.negate or file.mode != "trinary":
        return
    lost = np.count_nonzero(free & (pixels.colours == UNKNOWN_GREY).all(axis=2)) / free.size
    if lost > 0.001:
        cure = (
            "lower it to 0.196"
            if file.free_thresh > 0.1961
            else "save the image as a PGM or PNG without alpha"
        )
        warn(
            path,
            f"free_thresh: {file.free_thresh:g} reads the grey of unknown cells as free space "
            f"({lost:.0%} of the map), as map_server does; to keep the robot out of it, {cure}",
        )


def _parse(document: Any, path: Path) -> _MapFile:
    if isinstance(document, dict):
        origin = document.get("origin")
        # Some mappers publish a zero quaternion, which map_saver turns into this.
        if isinstance(origin, list) and len(origin) == 3 and re.fullmatch(r"(?i)[-+]?\.?nan", str(origin[2])):
            warn(path, f"origin: the yaw is {origin[2]}; taking 0")
            document = {**document, "origin": [*origin[:2], 0]}
        # map_server passes over other keys, and tools add their own: only a near miss is a fault.
        absent = [key for key in _MapFile.model_fields if key not in document]
        for key in document:
            for meant in get_close_matches(key.lower(), absent, n=1, cutoff=0.85):
                raise InputError(f"{key_name([key])}: unknown key; did you mean {meant!r}?")
    return validated(_MapFile, document)


def _find_image(name: str, path: Path) -> Path:
    """Return the path of a map's image. If it is not where the map says, look beside the YAML file.

    map_saver writes the path that it was given, which is wrong once the map has been copied elsewhere.
    """
    named, beside = path.parent / name, path.parent / PureWindowsPath(name).name
    if os.path.exists(named) or not os.path.isfile(beside):
        return named
    warn(path, f"image: there is no {named}; taking {beside}")
    return beside


def _free(file: _MapFile, colours: Levels, alpha: Optional[Levels] = None) -> Mask:
    """Return a mask of the pixels that are free, judged by the mean of their channels."""
    total, channels = colours.sum(axis=2, dtype=np.uint16), colours.shape[2]
    if alpha is not None:
        total, channels = total + alpha, channels + 1
    shade = np.arange(255 * channels + 1) / channels
    if file.negate:
        shade = 255 - shade
    if file.mode == "raw":
        return (shade < 1)[total]
    occupancy = (255 - shade) / 255
    return ((occupancy < file.free_thresh) & (occupancy <= file.occupied_thresh))[total]


def _rectangles(solid: Mask) -> NDArray[np.int64]:
    """Cover a mask with rectangles, and return rows of (first row, first column, end row, end column).

    Each row is split into runs of cells, and equal runs in neighbouring rows are merged.
    """
    padded = np.pad(solid, ((0, 0), (1, 1)))
    edges = padded[:, 1:] != padded[:, :-1]
    too_many = InputError(f"is too speckled: its obstacles need over {MAX_MAP_RECTANGLES:,} rectangles")
    if np.count_nonzero(edges) > 10 * MAX_MAP_RECTANGLES:
        raise too_many
    rows, cols = np.nonzero(edges)
    runs = np.column_stack((cols[::2], cols[1::2], rows[::2]))
    runs = runs[np.lexsort(runs.T[::-1])]
    starts = np.ones(len(runs), dtype=bool)
    starts[1:] = (np.diff(runs, axis=0) != (0, 0, 1)).any(axis=1)
    first, last = runs[starts], runs[np.roll(starts, -1)]
    if len(first) > MAX_MAP_RECTANGLES:
        raise too_many
    return np.column_stack((first[:, 2], first[:, 0], last[:, 2] + 1, first[:, 1]))
