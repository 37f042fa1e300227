#!/usr/bin/env python3
"""The feed and the mapping node on Hydra's topics. The test stands in for Hydra and for the camera."""

import struct
import sys
import unittest

import genpy
import numpy as np
import rospy
import tf2_ros
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from namo_msgs.msg import ObjectArray
from namo_msgs.srv import GetSnapshot, MeasureObject
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Bool

from namo_core.values.geometry import Pose
from namo_mapping.sources.hydra.messages import MD5, TYPE
from namo_ros import convert
from namo_ros.node import every
from support import ROOT, Heard, main, until

sys.path.append(str(ROOT / "tests"))
from perception import synthetic

PAYLOAD = (ROOT / "tests" / "perception" / "data" / "one_box.payload").read_bytes()


class DsgUpdate(genpy.Message):
    _type, _md5sum, _full_text, _has_header = TYPE, MD5, "", False

    def __init__(self, payload=b""):
        self.payload = payload

    def serialize(self, stream):
        stream.write(struct.pack("<5I", 0, rospy.Time.now().secs, 0, 0, len(self.payload)))
        stream.write(self.payload + struct.pack("<II?q", 0, 0, True, 0))


def placed(frame, matrix):
    pose = Transform(Vector3(*matrix[:3, 3]), Quaternion(*Rotation.from_matrix(matrix[:3, :3]).as_quat()))
    return TransformStamped(rospy.Header(frame_id="map"), frame, pose)


class HydraTopics(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.real = synthetic.box(0.7, 0.03, 0.1)
        view = synthetic.view(Pose(0, 0), [synthetic.prism(cls.real)], width=640)
        cls.frames = tf2_ros.StaticTransformBroadcaster()
        cls.frames.sendTransform([placed("base_footprint", np.eye(4)), placed("eye", view.camera)])
        info = rospy.Publisher("camera/rgb/camera_info", CameraInfo, queue_size=1)
        rgb, depth = (
            rospy.Publisher(f"camera/{name}/image_raw", Image, queue_size=1) for name in ("rgb", "depth")
        )
        fx, fy, cx, cy = view.intrinsics

        def publish():
            header = rospy.Header(0, rospy.Time.now(), "eye")
            info.publish(CameraInfo(header=header, height=480, width=640, K=[fx, 0, cx, 0, fy, cy, 0, 0, 1]))
            rgb.publish(Image(header, 480, 640, "rgb8", 0, 3 * 640, view.rgb.tobytes()))
            depth.publish(Image(header, 480, 640, "32FC1", 0, 4 * 640, view.depth.tobytes()))

        every(0.5, publish)

    def test_a_truncated_graph_is_refused_and_the_last_good_map_stays(self):
        objects, health = Heard("namo/objects", ObjectArray), Heard("/diagnostics", DiagnosticArray)
        graphs = rospy.Publisher("hydra_ros_node/backend/dsg", DsgUpdate, queue_size=1, latch=True)

        def shown():
            return objects and any(abs(item.pose.y - 2) < 0.01 for item in objects[-1].objects)

        graphs.publish(DsgUpdate(PAYLOAD))
        until(shown, "the graph's box")
        graphs.publish(DsgUpdate(PAYLOAD[:-100]))
        until(lambda: any("truncated" in each.status[0].message for each in health), "the cause")
        self.assertTrue(shown())

    def test_the_feed_sends_labels_and_finite_depth(self):
        prefix = "hydra_ros_node/input/camera/"
        labels, depths = (
            Heard(prefix + name, Image) for name in ("semantic/image_raw", "depth_registered/image_rect")
        )
        until(lambda: labels and depths, "the feed")
        self.assertEqual((labels[0].encoding, set(labels[0].data)), ("mono8", {0, 1, 5}))
        self.assertTrue(np.isfinite(np.frombuffer(depths[0].data, np.float32)).all())

    def test_a_box_is_measured_from_the_live_camera(self):
        rospy.wait_for_service("namo/measure", 60)
        measure = rospy.ServiceProxy("namo/measure", MeasureObject)
        answer = measure(convert.object_msg(synthetic.box(0.75, 0)))
        self.assertTrue(answer.found, answer.reason)
        self.assertLess(synthetic.errors(convert.pose_from(answer.pose), self.real.pose)[0], 0.003)
        self.assertIn("no whole box", measure(convert.object_msg(synthetic.box(1.5, 0.8))).reason)

    def test_no_map_counts_as_fresh_while_the_arm_is_in_view(self):
        for space in ("", "rgbd/"):
            busy = rospy.Publisher(space + "namo/arm/busy", Bool, queue_size=1, latch=True)
            rospy.wait_for_service(space + "namo/get_snapshot", 60)
            ask = rospy.ServiceProxy(space + "namo/get_snapshot", GetSnapshot)
            busy.publish(True)
            try:
                until(lambda ask=ask: "busy" in ask(rospy.Time(1)).reason, "the cause")
                self.assertTrue(ask(rospy.Time()).ready)
            finally:
                busy.publish(False)
            until(lambda ask=ask: "busy" not in ask(rospy.Time(1)).reason, "mapping to go on")


if __name__ == "__main__":
    main(HydraTopics)
