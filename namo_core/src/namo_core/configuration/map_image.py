"""Reads a map's image into the channels that map_server averages."""

from __future__ import annotations

import io
import os
import re
import warnings
from pathlib import Path
from typing import IO, Any, NamedTuple, Optional, Tuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from namo_core.configuration.size_limits import MAX_IMAGE_BYTES
from namo_core.errors import InputError
from namo_core.values.grid import MAX_CELLS

Levels = NDArray[np.uint8]

_FORMATS = ("PPM", "PNG", "BMP", "GIF", "JPEG", "TIFF", "WEBP", "PCX", "TGA")
_NETPBM_HEADER = re.compile(rb"(P[2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+([0-9]{1,9})" * 3 + rb"[^0-9]")
_MAX_HEADER_BYTES = 2**16
_GREY_STEPS = {"L;2": 85, "L;4": 17}


class Pixels(NamedTuple):
    """An image, top row first. `colours` has one channel or three. `indices` is set for a palette without alpha."""

    colours: Levels
    alpha: Optional[Levels] = None
    indices: Optional[Levels] = None


def read_pixels(path: Path) -> Pixels:
    """Read an image. An InputError does not name the file, so the caller should."""
    try:
        if os.path.getsize(path) > MAX_IMAGE_BYTES:
            raise InputError(f"is larger than the limit of {MAX_IMAGE_BYTES // 2**20} MiB")
        with warnings.catch_warnings(), open(path, "rb") as file:
            warnings.simplefilter("ignore")
            stream, white = _plain_netpbm(file)
            with Image.open(stream, formats=_FORMATS) as image:
                if image.width * image.height > MAX_CELLS:
                    raise Image.DecompressionBombError
                pixels = _channels(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"has more pixels than the limit of {MAX_CELLS:,}") from None
    except Image.UnidentifiedImageError:
        raise InputError("is not a PGM, PNG, BMP, GIF, JPEG, TIFF, WebP, PCX or TGA image") from None
    except Exception as error:  # Pillow's decoders share no base class.
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if white == 255:
        return pixels
    return Pixels((np.arange(256) * 255 // white).astype(np.uint8)[pixels.colours])


def _plain_netpbm(file: IO[bytes]) -> Tuple[IO[bytes], int]:
    """Return a stream for Pillow to read, and the level that stands for white in it.

    A Netpbm header is rewritten, because Pillow joins the numbers on either side of a comment, and rounds a scaled
    level that map_server rounds down.
    """
    header = _NETPBM_HEADER.match(file.read(_MAX_HEADER_BYTES))
    file.seek(header.end() if header else 0)
    if not header:
        return file, 255
    width, height, white = map(int, header.groups()[1:])
    if width * height > MAX_CELLS:
        raise Image.DecompressionBombError
    if white == 0:
        raise InputError("its header gives 0 as the greatest level")
    return io.BytesIO(b"%b %d %d %d\n" % (header[1], width, height, max(white, 255)) + file.read()), min(
        white, 255
    )


def _channels(image: Any) -> Pixels:
    transparent = image.info.get("transparency") if image.format == "PNG" else None
    if image.format == "TIFF" and not image.mode.startswith("I"):
        # map_server's TIFF reader gives every image an alpha channel, and multiplies the colours by it.
        return _with_alpha(image.convert("RGBA").convert("RGBa"))
    if image.mode in ("1", "L") or image.mode.startswith("I"):
        return _greys(image, transparent)
    if image.mode.endswith("A") or (isinstance(transparent, bytes) and transparent.strip(b"\xff")):
        return _with_alpha(image.convert("RGBA"))
    return Pixels(np.asarray(image.convert("RGB")), indices=np.asarray(image) if image.mode == "P" else None)


def _with_alpha(image: Any) -> Pixels:
    channels = np.asarray(image)
    return Pixels(channels[..., :3], channels[..., 3])


def _greys(image: Any, transparent: Optional[int]) -> Pixels:
    if transparent:
        # Pillow stretches levels of fewer than 8 bits, but not the one that is marked transparent.
        transparent = 255 if image.mode == "1" else transparent * _GREY_STEPS.get(image.tile[0][3], 1)
    deep = image.mode.startswith("I")
    levels = np.asarray(image if deep else image.convert("L"))
    grey = ((levels >> 8).clip(0, 255).astype(np.uint8) if deep else levels)[..., None]
    if image.format == "TIFF":
        return Pixels(grey.repeat(3, axis=2), np.full(levels.shape, 255, np.uint8))
    return Pixels(grey, None if transparent is None else (levels != transparent) * np.uint8(255))
