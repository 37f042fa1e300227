"""The sections `camera` and `hydra` of the ROS parameters."""

from __future__ import annotations

import rospy

from namo_core.configuration.config import Config
from namo_core.configuration.text_file import blaming
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.hydra.options import HydraOptions, parse_hydra_options


def read_camera_options(config: Config) -> CameraOptions:
    with blaming(f"parameters under {rospy.resolve_name('namo/camera')}"):
        options = CameraOptions.parse(rospy.get_param("namo/camera", {}))
        return options.check(config.object_classes, config.mapper)


def read_hydra_options(config: Config) -> HydraOptions:
    with blaming(f"parameters under {rospy.resolve_name('namo/hydra')}"):
        return parse_hydra_options(rospy.get_param("namo/hydra", {}), config.object_classes)
