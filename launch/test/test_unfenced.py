#!/usr/bin/env python3
"""No workspace, two lasers, and a saved map that still shows the box, all at negative coordinates."""

import math
import os
import signal
import unittest
from dataclasses import replace

import numpy as np
import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs.msg import NavigateAction, NavigateGoal
from nav_msgs.msg import OccupancyGrid
from rig import ROOMS
from sensor_msgs.msg import LaserScan

from namo_core.costmap.raster import rasterize_all
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import OCCUPIED, UNKNOWN, Grid
from namo_ros import convert
from namo_ros.node import read_config
from namo_sim.faults import Faults
from namo_sim.ros.noisy_simulator import NoisySimulator
from namo_sim.scenario import FixedObstacle
from namo_sim.world.noisy_world import NoisyWorld
from namo_sim.world.true_world import TrueWorld
from support import Caller, Heard, main, pid_of, until

CORNER = Pose(-30, -12)
SIDES = [(5, 0.1, 2.5, 0.05), (5, 0.1, 2.5, 2.95), (0.1, 3, 0.05, 1.5), (0.1, 3, 4.95, 1.5)]
WALLS = [wall.outline for wall in ROOMS.fixed] + [
    tuple(map(Pose(x, y).to_world, rectangle(*size))) for *size, x, y in SIDES
]
HOUSE = replace(
    ROOMS,
    grid=replace(ROOMS.grid, origin=CORNER),
    start=CORNER.compose(ROOMS.start),
    fixed=tuple(FixedObstacle("wall", tuple(map(CORNER.to_world, wall))) for wall in WALLS),
    objects=(ROOMS.objects[0].at(CORNER.compose(ROOMS.objects[0].pose)),),
)


def split_the_laser():
    """Each half of the simulator's sweep, on a topic of its own."""
    halves = [rospy.Publisher(topic, LaserScan, queue_size=5) for topic in ("right", "left")]

    def split(scan):
        ranges = scan.ranges
        for index, publisher in enumerate(halves):
            scan.angle_min, scan.ranges = (index - 1) * math.pi, ranges[180 * index : 180 * index + 181]
            publisher.publish(scan)

    rospy.Subscriber("whole", LaserScan, split)


class Unfenced(unittest.TestCase):
    def test_goals_anywhere_through_a_doorway_that_the_map_shows_blocked(self):
        config, world = read_config(), NoisyWorld(TrueWorld(HOUSE), Faults(robot=True, no_return="max"), 0)
        split_the_laser()
        NoisySimulator(
            config.model_copy(update={"topics": config.topics.model_copy(update={"scan": "whole"})}),
            world,
            50,
        )
        navigate, layers = Caller("namo/navigate", NavigateAction), Heard("namo/occupancy", OccupancyGrid)

        def go(x, y):
            return navigate.send(NavigateGoal(target=convert.stamped_msg(CORNER.compose(Pose(x, y)), "map")))

        go(1.5, 0.7).ends()  # Only a node that has heard tf can tell how far a goal is.
        go(900, 900).ends(GoalStatus.REJECTED, "too far away", cause=Cause.INVALID_REQUEST)

        # The map has a shed, too, that no laser here has seen.
        grid, shed = Grid(CORNER, 0.05, 60, 400), CORNER.to_world((19.02, 1.02))
        cells = rasterize_all(
            grid, [wall.outline for wall in HOUSE.fixed] + [HOUSE.objects[0].footprint]
        ) * np.int8(OCCUPIED)
        cells[:, 100:], cells[grid.cell(shed)] = UNKNOWN, OCCUPIED
        message = convert.occupancy_msg(grid, cells, "map", rospy.Time())
        maps = rospy.Publisher("map", OccupancyGrid, queue_size=1, latch=True)
        maps.publish(message.header, message.info, message.data.tolist())

        def shows_the_shed():
            own = convert.grid_from(layers[-1])
            return (
                own.contains(own.cell(shed))
                and convert.occupancy_from(layers[-1])[own.cell(shed)] == OCCUPIED
            )

        until(lambda: layers and shows_the_shed(), "the map")
        self.assertEqual(go(4.3, 1.5).ends().relocations, 1)
        os.kill(pid_of("namo_mapping"), signal.SIGKILL)
        self.assertEqual(go(0.8, 1.5).ends().relocations, 0)
        self.assertLess(math.dist(world.true.pose.point, CORNER.to_world((0.8, 1.5))), 0.25)
        self.assertEqual(go(-15, -6).ends(GoalStatus.ABORTED).outcome, "infeasible")
        self.assertEqual(world.refusals, 0)


if __name__ == "__main__":
    main(Unfenced)
