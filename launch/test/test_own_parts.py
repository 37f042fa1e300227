#!/usr/bin/env python3
"""A user's own layers and own arm. The simulator lends only its clock, tf and base."""

import os
import signal
import subprocess
import sys
import unittest

import numpy as np
import rospy
from namo_msgs.msg import ArmState, NavigateAction, NavigateGoal, ObjectArray
from nav_msgs.msg import OccupancyGrid
from rig import ROOMS, Rig

from namo_core.costmap.raster import rasterize_all
from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import OCCUPIED, Grid
from namo_ros import convert
from namo_ros.node import read_config
from support import ROOT, Caller, Heard, main, pid_of, until


class OwnParts(unittest.TestCase):
    def test_a_static_map_that_shows_the_box_and_an_arm_of_ones_own(self):
        config = read_config()
        topics = config.topics.model_copy(update={"arm": "unused_arm", "detections": "unused_detections"})
        rig = Rig(config.model_copy(update={"topics": topics}))
        arm = subprocess.Popen([sys.executable, ROOT / "examples" / "own_arm.py"])
        self.addCleanup(arm.wait)
        self.addCleanup(arm.kill)

        def follow(state):
            with rig.lock:
                if state.load.object.id:
                    rig.world.grasp(state.load.object.id, Grasp(LIFT, state.load.grasp))
                elif state.placed.id:
                    rig.world.release(convert.pose_from(state.placed.pose))

        rospy.Subscriber("gripper/state", ArmState, follow)
        until(Heard("gripper/state", ArmState).subscriber.get_num_connections, "the arm")

        # As from a SLAM node: a grid of its own, in which the boxes are obstacles. It is never updated.
        shapes = [obstacle.outline for obstacle in ROOMS.fixed] + [item.footprint for item in ROOMS.objects]
        grid = Grid(Pose(0, -2, 0.3), 0.025, 220, 280)
        cells = rasterize_all(grid, shapes) * np.int8(OCCUPIED)
        maps = rospy.Publisher("map", OccupancyGrid, queue_size=1, latch=True)
        message = convert.occupancy_msg(grid, cells, "site", rospy.Time())
        maps.publish(message.header, message.info, message.data.tolist())
        objects = rospy.Publisher("seen", ObjectArray, queue_size=1, latch=True)
        listed = ObjectArray(rospy.Header(frame_id="site"), list(map(convert.object_msg, ROOMS.objects)), [])
        objects.publish(listed)

        navigate = Caller("namo/navigate", NavigateAction)

        def go(point):
            return navigate.send(NavigateGoal(target=convert.stamped_msg(Pose(*point), "site"))).ends()

        self.assertEqual(go(ROOMS.task.goal.center).relocations, 1)
        self.assertTrue(ROOMS.task.goal.contains(rig.world.pose))
        # The respawned node gets both latched layers, which still have the box in the doorway.
        os.kill(pid_of("namo_mapping"), signal.SIGKILL)
        self.assertEqual(go(ROOMS.start.point).relocations, 0)
        self.assertEqual(rig.refusals, 0)


if __name__ == "__main__":
    main(OwnParts)
