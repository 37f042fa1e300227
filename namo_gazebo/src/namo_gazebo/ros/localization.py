"""A node that publishes the robot's pose on tf.

By default it is Gazebo's true pose. With the parameter ~wheels it is wheel odometry, for gmapping or AMCL to correct.
"""

from __future__ import annotations

import rospy
from geometry_msgs.msg import Pose, Quaternion, Transform, TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Header
from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

from namo_gazebo.imperfections import WheelOdometry
from namo_ros.messages.standard import pose3_msg
from namo_ros.node import while_up
from namo_sim.files import load_scenario

_WHEELS = ("wheel_left_joint", "wheel_right_joint")


def main() -> None:
    rospy.init_node("localization")
    broadcaster = TransformBroadcaster()

    def send(stamp: rospy.Time, pose: Pose) -> None:
        header = Header(stamp=stamp, frame_id="odom")
        with while_up():
            broadcaster.sendTransform(
                TransformStamped(header, "base_footprint", Transform(pose.position, pose.orientation))
            )

    if rospy.get_param("~wheels", False):
        odometry = WheelOdometry(load_scenario(rospy.get_param("~scenario")).start)

        def on_joints(joints: JointState) -> None:
            angles = dict(zip(joints.name, joints.position))
            send(joints.header.stamp, pose3_msg(odometry.update(*(angles[name] for name in _WHEELS))))

        corrected_scans = rospy.Publisher("slam_gmapping/scan", LaserScan, queue_size=5)

        def on_scan(scan: LaserScan) -> None:
            """Pass a scan on to gmapping, turned by half a step.

            gmapping's matcher takes each ray for half a step clockwise of where it is, which would turn its map.
            """
            scan.angle_min += scan.angle_increment / 2
            scan.angle_max += scan.angle_increment / 2
            with while_up():
                corrected_scans.publish(scan)

        rospy.Subscriber("scan", LaserScan, on_scan, queue_size=5)
        rospy.Subscriber("joint_states", JointState, on_joints, queue_size=10, tcp_nodelay=True)
    else:
        static_broadcaster = StaticTransformBroadcaster()
        static_broadcaster.sendTransform(
            TransformStamped(Header(frame_id="map"), "odom", Transform(rotation=Quaternion(w=1)))
        )

        def on_truth(truth: Odometry) -> None:
            send(truth.header.stamp, truth.pose.pose)

        rospy.Subscriber("namo/gazebo/robot_pose", Odometry, on_truth, queue_size=10, tcp_nodelay=True)
    rospy.spin()
