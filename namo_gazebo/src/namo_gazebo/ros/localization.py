"""The robot's pose on tf: Gazebo's own, or with ~wheels what the wheels' angles add up to, for SLAM to correct."""

from __future__ import annotations

from typing import Any

import rospy
from geometry_msgs.msg import Quaternion, Transform, TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Header
from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

from namo_gazebo.imperfections import WheelOdometry
from namo_ros.convert import pose3_msg
from namo_ros.node import while_up
from namo_sim.files import load_scenario

_WHEELS = ("wheel_left_joint", "wheel_right_joint")


def main() -> None:
    rospy.init_node("localization")
    moving = TransformBroadcaster()

    def send(stamp: rospy.Time, pose: Any) -> None:
        header = Header(stamp=stamp, frame_id="odom")
        with while_up():
            moving.sendTransform(
                TransformStamped(header, "base_footprint", Transform(pose.position, pose.orientation))
            )

    if rospy.get_param("~wheels", False):
        odometry = WheelOdometry(load_scenario(rospy.get_param("~scenario")).start)

        def count(joints: JointState) -> None:
            angles = dict(zip(joints.name, joints.position))
            send(joints.header.stamp, pose3_msg(odometry.update(*(angles[name] for name in _WHEELS))))

        turned = rospy.Publisher("slam_gmapping/scan", LaserScan, queue_size=5)

        def turn(scan: LaserScan) -> None:
            """gmapping's matcher takes each ray for half a step clockwise of where it is, which turns its map."""
            scan.angle_min += scan.angle_increment / 2
            scan.angle_max += scan.angle_increment / 2
            with while_up():
                turned.publish(scan)

        rospy.Subscriber("scan", LaserScan, turn, queue_size=5)
        rospy.Subscriber("joint_states", JointState, count, queue_size=10, tcp_nodelay=True)
    else:
        fixed = StaticTransformBroadcaster()
        fixed.sendTransform(
            TransformStamped(Header(frame_id="map"), "odom", Transform(rotation=Quaternion(w=1)))
        )

        def relay(truth: Odometry) -> None:
            send(truth.header.stamp, truth.pose.pose)

        rospy.Subscriber("namo/gazebo/robot_pose", Odometry, relay, queue_size=10, tcp_nodelay=True)
    rospy.spin()
