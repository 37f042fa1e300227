"""Maps of ROS's map_server: a YAML file that names an image."""

from __future__ import annotations

import os
import re
import warnings
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Any, List, Literal, Tuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import BaseModel, BeforeValidator, Field
from typing_extensions import Annotated

from namo_core.errors import InputError
from namo_core.geometry import Outline, Point, Pose
from namo_core.grid import MAX_CELLS, Grid, Mask
from namo_sim.files.fields import Number, Positive, shaped, validated
from namo_sim.files.limits import MAX_MAP_RECTANGLES
from namo_sim.files.text import blaming, read_text, warn
from namo_sim.files.yaml_tree import key_name, parse_yaml

UNKNOWN_GREY = 205
"""What map_saver writes for a cell that was never seen."""

_FORMATS = ("PPM", "PNG", "BMP", "GIF", "JPEG", "TIFF")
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
    """A map's grid, and rectangles that cover exactly its cells that are not free."""
    grid, free = read_free_cells(path)
    with blaming(path):
        boxes = _rectangles(~free)
    corners = grid.centers(boxes[:, [0, 1, 0, 3, 2, 3, 2, 1]].reshape(-1, 2) - 0.5)
    points = list(map(Point._make, corners.tolist()))
    return grid, list(zip(points[::4], points[1::4], points[2::4], points[3::4]))


def read_free_cells(path: Path) -> Tuple[Grid, Mask]:
    """A map's grid, and the cells to which map_server gives the value 0."""
    with blaming(path):
        if path.suffix.lower() in (".pgm", ".png"):
            raise InputError("is an image; name the map's YAML file")
        file = _parse(parse_yaml(read_text(path)), path)
        image = _find_image(file.image, path)
        with blaming(f"image: {image}"):
            colour_sum, alpha = _read_pixels(image)
    # map_server's trinary mode averages alpha in, as if it were a fourth colour.
    with_alpha = alpha is not None and file.mode == "trinary"
    free = _free_levels(file, 4 if with_alpha else 3)[colour_sum + alpha if with_alpha else colour_sum]
    lost = np.count_nonzero(free & (colour_sum == 3 * UNKNOWN_GREY)) if not file.negate else 0
    if lost and file.mode == "trinary" and lost > free.size / 1000:
        cure = "lower it to 0.196" if file.free_thresh > 0.1961 else "save the image without alpha"
        warn(
            path,
            f"free_thresh: {file.free_thresh:g} reads the grey of unknown cells as free space "
            f"({lost / free.size:.0%} of the map), as map_server does; to keep the robot out of it, {cure}",
        )
    return Grid(Pose(*file.origin), file.resolution, *free.shape), free[::-1]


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
    """map_saver writes the path that it was given, which is wrong once the map has been copied elsewhere."""
    named, beside = path.parent / name, path.parent / PureWindowsPath(name).name
    if os.path.exists(named) or not os.path.isfile(beside):
        return named
    warn(path, f"image: there is no {named}; taking {beside}")
    return beside


def _read_pixels(path: Path) -> Tuple[NDArray[np.uint16], Any]:
    """Red + green + blue for each pixel, top row first, and the alpha if there is one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path, formats=_FORMATS) as image:
                if image.width * image.height > MAX_CELLS:
                    raise Image.DecompressionBombError
                if image.mode.startswith("I"):
                    return (np.asarray(image) >> 8).clip(0, 255).astype(np.uint16) * 3, None
                if image.mode in ("1", "L"):
                    return np.asarray(image.convert("L")).astype(np.uint16) * 3, None
                has_alpha = image.mode.endswith("A")
                channels = np.asarray(image.convert("RGBA" if has_alpha else "RGB"))
                return channels[..., :3].sum(axis=2, dtype=np.uint16), channels[..., 3] if has_alpha else None
    except Image.DecompressionBombError:
        raise InputError(f"has more pixels than the limit of {MAX_CELLS:,}") from None
    except Image.UnidentifiedImageError:
        raise InputError("is not a PGM, PNG, BMP, GIF, JPEG or TIFF image") from None
    except Exception as error:  # Pillow's decoders share no base class.
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _free_levels(file: _MapFile, channels: int) -> Mask:
    """For each sum of a pixel's channels, whether that is a free cell."""
    shade = np.arange(255 * channels + 1) / channels
    if file.negate:
        shade = 255 - shade
    if file.mode == "raw":
        return shade < 1
    occupancy = (255 - shade) / 255
    return (occupancy < file.free_thresh) & (occupancy <= file.occupied_thresh)


def _rectangles(solid: Mask) -> NDArray[np.int64]:
    """Rows of (first row, first column, end row, end column): each row's runs, with equal ones stacked."""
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
