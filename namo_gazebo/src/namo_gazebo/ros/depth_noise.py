"""A node that adds noise to the camera's depth images, which Gazebo itself cannot do."""

from __future__ import annotations

import numpy as np
import rospy
from sensor_msgs.msg import Image

from namo_gazebo.imperfections import EXACT_DEPTH, with_noise
from namo_ros.node import while_up


def main() -> None:
    rospy.init_node("depth_noise")
    noisy = rospy.Publisher("camera/depth/image_raw", Image, queue_size=1)
    rng = np.random.default_rng(rospy.get_param("namo/scenario/settings/seed", 0))

    def relay(image: Image) -> None:
        image.data = with_noise(np.frombuffer(image.data, np.float32), rng).tobytes()
        with while_up():
            noisy.publish(image)

    rospy.Subscriber(f"camera/{EXACT_DEPTH}", Image, relay, queue_size=1, buff_size=2**24)
    rospy.spin()
