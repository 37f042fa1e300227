"""How long people stay in the map, in a recording of a laser that stands still."""

import numpy as np
from scipy import ndimage

from namo_core.configuration.config import parse_config
from namo_core.values.grid import OCCUPIED
from namo_mapping.bag.records import read_bag
from namo_mapping.bag.replay import Replay
from namo_mapping.camera_options import CameraOptions
from namo_mapping.grid.cells import centers_in, mask_of, whole
from namo_mapping.sources.hydra.options import parse_hydra_options
from perception.recordings import RECORDINGS


def lingering():
    """For each cell that was ever occupied: the longest that it was so with no return within 0.1 m of it, in
    seconds; and the same, leaving out the time in which something nearer hid its centre."""
    records = [each for each in read_bag(RECORDINGS / "laser" / "people.bag") if each.topic.name == "/scan"]
    frames = dict.fromkeys(("map", "base"), records[0].decode().header.frame_id)
    config = parse_config({"frames": frames, "workspace": {"origin": [-6, -6, 0], "size": [12, 12]}})
    grid, replay = config.grid, Replay(config, CameraOptions(), parse_hydra_options({}, ()))
    centers = (centers_in(grid, whole(grid)) @ (1, 1j)).reshape(grid.shape)
    since, longest = np.zeros((2, 2, *grid.shape))
    ever = np.zeros(grid.shape, bool)
    for before, record in zip(records[:1] + records, records):
        replay.add(record)
        scan, solid = record.decode(), replay.snapshot().occupancy == OCCUPIED
        hit = (scan.ranges >= scan.range_min) & (scan.ranges < scan.range_max)
        ends = scan.ranges[hit] * np.exp(1j * (scan.angle_min + scan.angle_increment * np.flatnonzero(hit)))
        rays = np.rint((np.angle(centers[solid]) - scan.angle_min) / scan.angle_increment).astype(int)
        in_sight = np.where(hit, scan.ranges, np.inf).take(rays, mode="clip") > np.abs(centers[solid])
        since[:, solid] += (record.time - before.time) / 1e9 * np.array([np.ones(len(rays)), in_sight])
        since[
            :, ~solid | ndimage.maximum_filter(mask_of(grid, np.column_stack((ends.real, ends.imag))), 5)
        ] = 0
        np.maximum(longest, since, out=longest)
        ever |= solid
    return longest[:, ever]
