"""`namo layers` on a robot's own bag: replays it, and describes the result."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Callable, Iterator, List, Tuple

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

from namo_core.configuration.config_file import check_config_file, read_config_file
from namo_core.configuration.text_file import FilePath, blaming, warn
from namo_core.values.extent import MAX_GROWN_CELLS
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.snapshot import Snapshot
from namo_mapping.bag.files import storage_files
from namo_mapping.bag.records import read_bag
from namo_mapping.bag.replay import Replay
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.base import Rejection
from namo_mapping.sources.hydra.options import parse_hydra_options
from namo_sim.wording import counted

_MOST_REJECTIONS = 10


def replay_of(config_file: FilePath) -> Replay:
    """Return a replay that is set up as a robot's configuration file says."""
    config, sections = check_config_file(config_file, for_ros=False), read_config_file(config_file)
    with blaming(config_file):
        with blaming("camera"):
            camera = CameraOptions.parse(sections.get("camera", {})).check(
                config.object_classes, config.mapper
            )
        with blaming("hydra"):
            hydra = parse_hydra_options(sections.get("hydra", {}), config.object_classes)
        return Replay(config, camera, hydra)


def replay_bag(path: Path, config_file: FilePath) -> Tuple[Replay, Snapshot]:
    """Play a bag through a robot's mapper, and warn of the messages that were left out."""
    replay = replay_of(config_file)
    with blaming(path), _showing_progress(path) as on_progress:
        snapshot = replay.play(read_bag(path, on_progress))
    for cause, count in replay.left_out.most_common():
        warn(path, f"left out {counted(count, 'message')}: {cause}")
    if replay.mapper.layers.is_full:
        warn(
            path, f"the map has grown to its limit of {MAX_GROWN_CELLS:,} cells; what lies beyond is left out"
        )
    return replay, snapshot


def describe(replay: Replay, snapshot: Snapshot) -> Tuple[str, List[str]]:
    """Return a title, and a line for each detection that was rejected and each topic that the mapper reads."""
    free, occupied = (np.count_nonzero(snapshot.occupancy == state) for state in (FREE, OCCUPIED))
    count, area = len(snapshot.objects), free * snapshot.grid.resolution**2
    title = f"{counted(count, 'object')}, {area:,.1f} m2 of free floor, {occupied:,} occupied cells"
    rejections = replay.highlights.rejections(snapshot.objects)
    notes = list(map(_describe_rejection, rejections[:_MOST_REJECTIONS]))
    if len(rejections) > _MOST_REJECTIONS:
        notes.append(f"and {len(rejections) - _MOST_REJECTIONS} more")
    return title, notes + [f"{name}: {replay.read[name]:,} read" for name in replay.inputs]


def _describe_rejection(rejection: Rejection) -> str:
    verdict, pose = "no" if rejection.final else "unconfirmed:", rejection.item.pose
    return f"{verdict} {rejection.item.kind.name} at x {pose.x:.2f}  y {pose.y:.2f}: {rejection.reason}"


@contextlib.contextmanager
def _showing_progress(path: Path) -> Iterator[Callable[[int], None]]:
    """Yield a callback that shows the bytes read as a bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    size = sum(os.path.getsize(file) for file in storage_files(path) if os.path.isfile(file))
    columns = BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=size or None)
        yield lambda read: bar.update(task, completed=read)
