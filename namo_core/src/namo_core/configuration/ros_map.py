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

from namo_core.configuration.fields import Number, Positive, shaped, validated
from namo_core.configuration.map_image import Levels, Pixels, read_pixels
from namo_core.configuration.text_file import blaming, read_text, warn
from namo_core.configuration.yaml_tree import key_name, parse_yaml
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grid import OCCUPIED, Floats, Grid, Mask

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


def read_free_cells(path: Path) -> Tuple[Grid, Mask]:
    """Return a map's grid, and a mask of the cells to which map_server gives the value 0."""
    file, pixels = _read(path)
    free = _free(file, pixels.colours, _averaged_alpha(file, pixels))
    _warn_of_pitfalls(path, file, pixels, free)
    return _on_grid(file, free)


def read_occupied_cells(path: Path) -> Tuple[Grid, Mask]:
    """Return a map's grid, and a mask of the cells to which map_server gives the value 100."""
    file, pixels = _read(path)
    return _on_grid(file, _occupied(file, pixels.colours, _averaged_alpha(file, pixels)))


def _read(path: Path) -> Tuple[_MapFile, Pixels]:
    with blaming(path):
        if path.suffix.lower() in (".pgm", ".png"):
            raise InputError("is an image; name the map's YAML file")
        file = _parse(parse_yaml(read_text(path)), path)
        image = _find_image(file.image, path)
        with blaming(f"image: {image}"):
            return file, read_pixels(image)


def _averaged_alpha(file: _MapFile, pixels: Pixels) -> Optional[Levels]:
    """Return the alpha channel if map_server averages it in like a colour: in trinary mode, or beside a lone grey."""
    return pixels.alpha if file.mode == "trinary" or pixels.colours.shape[2] == 1 else None


def _on_grid(file: _MapFile, pixels: Mask) -> Tuple[Grid, Mask]:
    """Return the map's grid, and a mask of pixels as a mask of its cells, which has the bottom row first."""
    return Grid(Pose(*file.origin), file.resolution, *pixels.shape), pixels[::-1]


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
    """Return a mask of the pixels that are free."""
    total, shade = _shades(file, colours, alpha)
    if file.mode == "raw":
        return (shade < 1)[total]
    occupancy = (255 - shade) / 255
    return ((occupancy < file.free_thresh) & (occupancy <= file.occupied_thresh))[total]


def _occupied(file: _MapFile, colours: Levels, alpha: Optional[Levels]) -> Mask:
    """Return a mask of the pixels that are occupied. As in Nav2, the scale of the mode `scale` ends at occupied."""
    total, shade = _shades(file, colours, alpha)
    if file.mode == "raw":
        return (np.floor(shade) == OCCUPIED)[total]
    occupancy = (255 - shade) / 255
    exceeds = np.greater_equal if file.mode == "scale" else np.greater
    return exceeds(occupancy, file.occupied_thresh)[total]


def _shades(file: _MapFile, colours: Levels, alpha: Optional[Levels]) -> Tuple[NDArray[np.uint16], Floats]:
    """Return the sum of each pixel's channels, and a table of the shade from 0 to 255 that each sum stands for."""
    total, channels = colours.sum(axis=2, dtype=np.uint16), colours.shape[2]
    if alpha is not None:
        total, channels = total + alpha, channels + 1
    shade = np.arange(255 * channels + 1) / channels
    return total, 255 - shade if file.negate else shade
