"""Which files make up a bag, and which format each has."""

from __future__ import annotations

import contextlib
import os
import tempfile
from pathlib import Path, PurePosixPath
from typing import Iterator, List

import yaml

from namo_core.configuration.text_file import warn
from namo_core.errors import InputError
from namo_mapping.bag import ros1, ros2_mcap, ros2_sqlite
from namo_mapping.bag.chunks import Chunk, Damaged
from namo_mapping.bag.messages import ZSTD_MAGIC

METADATA = "metadata.yaml"
ROS2_SUFFIXES = (".db3", ".mcap", ".db3.zstd", ".mcap.zstd")

_FORMATS = {
    ros1.MAGIC: ros1.ros1_chunks,
    ros2_mcap.MAGIC: ros2_mcap.mcap_chunks,
    ros2_sqlite.MAGIC: ros2_sqlite.sqlite_chunks,
}


def storage_files(path: Path) -> List[Path]:
    """Return the path itself or, for a folder, every file in it that may hold a ROS 2 bag's messages."""
    if not os.path.isdir(path):
        return [path]
    return sorted(file for file in path.glob("*") if file.name.endswith(ROS2_SUFFIXES))


def bag_files(path: Path) -> List[Path]:
    """Return the files to read for a bag, and warn of any that its folder lacks."""
    if not path.is_dir():
        return [path]
    found = storage_files(path)
    if not found:
        raise InputError(f"is a folder with no .db3 or .mcap file, so it is not a ROS 2 bag; {_advice(path)}")
    listed = _listed_files(path)
    present = [file for file in listed if file in found]
    if not present:
        # The recorder was killed before it wrote the list, or the files were renamed. One may have been unpacked.
        return [file for file in found if file.with_suffix("") not in found]
    for file in listed:
        if file not in found:
            warn(path, f"lacks {file.name}, which its {METADATA} lists; the other files are read")
    return present


def file_chunks(path: Path, cleanup: contextlib.ExitStack) -> Iterator[Chunk]:
    """Yield the chunks of one of a bag's files, whose format is told from its first bytes.

    A file that was compressed as a whole is unpacked into a temporary folder, which `cleanup` removes.
    """
    readable = path
    if _begins_with(path, ZSTD_MAGIC):
        readable = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="namo-")), path.stem)
        _unpack(path, readable)
    chunks = next((chunks for magic, chunks in _FORMATS.items() if _begins_with(readable, magic)), None)
    if chunks is None:
        if path.name.endswith(ROS2_SUFFIXES):  # A killed recorder may leave the last file of a bag empty.
            raise Damaged("is cut off or damaged")
        raise InputError(
            "is not a ROS 1 bag of version 2.0, nor the folder, .db3 or .mcap file of a ROS 2 bag"
        )
    ratio = path.stat().st_size / readable.stat().st_size
    for chunk in chunks(readable):
        yield chunk._replace(size=int(chunk.size * ratio))


def _listed_files(folder: Path) -> List[Path]:
    """Return the files that a bag's metadata lists, or none if it is missing or cannot be read."""
    try:
        metadata = yaml.safe_load((folder / METADATA).read_bytes())["rosbag2_bagfile_information"]
        # Early versions put the folder's name in front of each file's.
        return [folder / PurePosixPath(name).name for name in metadata["relative_file_paths"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError):
        return []


def _advice(folder: Path) -> str:
    """Say what to give in place of a folder that is no bag."""
    inside = sorted([*folder.glob("*.bag"), *(file.parent for file in folder.glob(f"*/{METADATA}"))])
    if inside:
        return f"give one of the bags in it, such as {inside[0]}"
    return "give the folder that `ros2 bag record` made, or a ROS 1 .bag file"


def _begins_with(path: Path, magic: bytes) -> bool:
    with open(path, "rb") as stream:
        return stream.read(len(magic)) == magic


def _unpack(source: Path, target: Path) -> None:
    """Undo `ros2 bag record --compression-mode file`, as far as the file goes."""
    import zstandard

    try:
        with open(source, "rb") as packed, open(target, "wb") as unpacked:
            zstandard.ZstdDecompressor().copy_stream(packed, unpacked)
    except zstandard.ZstdError as error:
        warn(source, f"is unpacked only as far as its damage: {error}")
    except OSError as error:
        raise InputError(
            f"cannot be unpacked into {target.parent}: {error.strerror}; set TMPDIR to a folder with more room"
        ) from None
