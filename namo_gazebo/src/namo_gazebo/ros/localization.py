"""Ground-truth localisation: the robot's pose in Gazebo, as map -> odom -> base_footprint."""

from __future__ import annotations

import rospy
from geometry_msgs.msg import Quaternion, Transform, TransformStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

from namo_core.ros.node import while_up


def main() -> None:
    rospy.init_node("localization")
    fixed, moving = StaticTransformBroadcaster(), TransformBroadcaster()
    fixed.sendTransform(TransformStamped(Header(frame_id="map"), "odom", Transform(rotation=Quaternion(w=1))))

    def relay(message: Odometry) -> None:
        header, pose = Header(stamp=message.header.stamp, frame_id="odom"), message.pose.pose
        with while_up():
            moving.sendTransform(
                TransformStamped(header, "base_footprint", Transform(pose.position, pose.orientation))
            )

    rospy.Subscriber("namo/gazebo/robot_pose", Odometry, relay, queue_size=10, tcp_nodelay=True)
    rospy.spin()
