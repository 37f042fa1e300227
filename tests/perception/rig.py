"""The mapping pipeline in a ray-cast room."""

from dataclasses import replace

import numpy as np

from namo_core.configuration.sections import Scans
from namo_core.values.geometry import Pose
from namo_core.values.grid import Grid
from namo_core.values.snapshot import Robot
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.laser import read_scan
from namo_mapping.sources.stamped_pose import StampedPose
from perception.synthetic import BOX, errors, laser, mounted, view

GRID = Grid.within(Pose(0, 0), 6, 4, 0.05)
CLASSES = {"box": BOX}
START = Pose(1.2, 2.0, 0)


class Rig:
    """Readings are of the true pose. The mapper is told `correction` of it."""

    def __init__(self, classes=CLASSES, camera=None, grows=False, robot=Robot(), settings=Scans()):  # noqa: B008
        self.layers = Layers(GRID, grows)
        self.mapper = Mapper(self.layers, robot, classes.values(), settings, camera)
        self.rng, self.time, self.correction = np.random.default_rng(0), 0.0, Pose(0, 0)

    def place(self, robot):
        self.time += 0.2
        return StampedPose(self.correction.compose(robot), self.time, self.correction)

    def read(self, message, robot=START, times=1, mount=None, end=None):
        for _ in range(times):
            place = self.place(robot)
            self.mapper.add_scan(
                read_scan(message, mounted() if mount is None else mount, place.robot, end, 0.3), place
            )

    def scan(self, robot, prisms, times=1):
        for _ in range(times):
            self.read(laser(robot, prisms, noise=0.01, rng=self.rng), robot)

    def look(self, robot, prisms, times=1, **options):
        frame = view(robot, prisms, **options)
        frame = replace(frame, camera=mounted(*self.correction[:2], 0, self.correction.yaw) @ frame.camera)
        for _ in range(times):
            self.mapper.add_view(frame, self.place(robot))

    @property
    def snapshot(self):
        return self.mapper.snapshot(START)

    @property
    def occupancy(self):
        return self.snapshot.occupancy

    def cells(self, x0, y0, x1, y1):
        snapshot = self.snapshot
        low, high = snapshot.grid.cell((x0, y0)), snapshot.grid.cell((x1, y1))
        assert 0 <= low.row < high.row and 0 <= low.col < high.col, "anything is true of no cells"
        return snapshot.occupancy[low.row : high.row, low.col : high.col]

    def at(self, x, y):
        snapshot = self.snapshot
        return snapshot.occupancy[snapshot.grid.cell((x, y))]

    def match(self, truth):
        """The id of the object at each true pose."""
        assert len(self.layers.objects) == len(truth)
        found = [min(self.layers.objects, key=lambda item: errors(item.pose, real.pose)) for real in truth]
        for item, real in zip(found, truth):
            metres, degrees = errors(item.pose, real.pose)
            assert metres < 0.02 and degrees < 4
        return [item.id for item in found]
