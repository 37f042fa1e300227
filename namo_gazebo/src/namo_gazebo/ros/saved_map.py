"""Runs the real map_server on a scenario's map, as it would have been saved before the objects came."""

from __future__ import annotations

import argparse
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from scipy import ndimage

from namo_core.errors import NamoError
from namo_core.values.grid import FREE, UNKNOWN, Grid
from namo_core.values.snapshot import Snapshot
from namo_sim.files import load_scenario
from namo_sim.files.map_writer import write_map
from namo_sim.scenario import Scenario
from namo_sim.world.sensor import fixed_layer

_RESOLUTION = 0.025


def as_saved(scenario: Scenario) -> Snapshot:
    """Return the scenario's fixed obstacles as SLAM would have mapped them, with their insides unknown.

    SLAM sees only an obstacle's surface, and AMCL would match scans against an occupied inside too.
    """
    old = scenario.grid
    grid = Grid.within(old.origin, old.cols * old.resolution, old.rows * old.resolution, _RESOLUTION)
    cells = fixed_layer(replace(scenario, grid=grid))
    return Snapshot(
        grid, np.where(ndimage.binary_dilation(cells == FREE), cells, np.int8(UNKNOWN)), (), scenario.start
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument(
        "--amcl", type=Path, help="only print these parameters of AMCL, with the robot's start"
    )
    args, remaps = parser.parse_known_args()
    try:
        scenario = load_scenario(args.scenario)
    except NamoError as error:
        sys.exit(f"saved_map: {error}")
    if args.amcl:
        start = {f"initial_pose_{axis}": float(value) for axis, value in zip("xya", scenario.start)}
        yaml.safe_dump({**yaml.safe_load(args.amcl.read_text("utf-8")), **start}, sys.stdout)
        return
    with tempfile.TemporaryDirectory(prefix="namo-map-") as folder:
        write_map(f"{folder}/map.yaml", as_saved(scenario))
        # roslaunch signals the whole process group. Outliving map_server lets us clear up after it.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        sys.exit(subprocess.call(["rosrun", "map_server", "map_server", f"{folder}/map.yaml", *remaps]))
