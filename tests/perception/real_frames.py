"""Real depth frames, as test data for the detector `shape`."""

import json
import math
from dataclasses import replace

import numpy as np
from PIL import Image

from namo_core.values.geometry import Pose, rectangle
from namo_core.values.objects import ObjectClass
from namo_mapping.camera_options import CameraOptions
from namo_mapping.geometry.shapes import on_objects
from namo_mapping.sources.depth.floor import FloorAligner
from namo_mapping.sources.depth.view import Intrinsics, View
from namo_mapping.sources.stamped_pose import StampedPose
from perception import synthetic
from perception.recordings import RECORDINGS
from perception.rig import Rig
from support import reference_tool

CABINET = ObjectClass("cabinet", rectangle(0.78, 0.43), height=0.57)
CABINET_AT = (-1.53, 0.45)
MILK = ObjectClass("milk", rectangle(0.1, 0.1), height=0.25)
SHAPE = CameraOptions(detector="shape")


def walk(pitch=0.0):
    """The TUM walk, with the camera tilted against its pose by so many degrees."""
    aligner, tilt = FloorAligner(), synthetic.mounted(z=0, roll=math.radians(pitch))
    for rgb, depth, intrinsics, position, turn in reference_tool("recordings").frames(
        RECORDINGS / "rgbd/tum_cabinet"
    ):
        camera = np.eye(4)
        camera[:3, :3], camera[:3, 3] = turn.as_matrix(), position
        yield aligner.level(View(rgb, depth.astype("f4"), Intrinsics(*intrinsics), camera @ tilt))


def still(name):
    """A frame with no pose, such as pcl/milk. The floor is the roughly level plane with most points and none below."""
    path = RECORDINGS / "rgbd" / name
    meta = json.loads((path.parent / "camera.json").read_text())
    depth = np.array(Image.open(f"{path}_depth.png"), "f4") / meta["depth_per_metre"]
    view = View(
        np.array(Image.open(f"{path}_rgb.png").convert("RGB")), depth, Intrinsics(*meta["lens"]), np.eye(4)
    )
    points = view.points(*view.sample(8, 6))
    points = points[~np.isnan(points[:, 0])]
    corners = points[np.random.default_rng(0).integers(len(points) // 2, len(points), (4000, 3))]
    ups = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    corners, ups = corners[ups[:, 1] != 0], ups[ups[:, 1] != 0]
    ups /= -np.sign(ups[:, 1:2]) * np.linalg.norm(ups, axis=1, keepdims=True)
    heights = -(ups * corners[:, 0]).sum(axis=1)
    above = points[::4] @ ups.T + heights
    best = (
        ((np.abs(above) < 0.02).sum(axis=0) - 3 * (above < -0.1).sum(axis=0)) * (ups[:, 1] < -0.6)
    ).argmax()
    up = ups[best]
    ahead = np.array([0, 0, 1]) - up[2] * up
    ahead /= np.linalg.norm(ahead)
    camera = np.eye(4)
    camera[:3, :3], camera[2, 3] = (ahead, np.cross(up, ahead), up), heights[best]
    return FloorAligner().level(replace(view, camera=camera))


def mapped(views, *classes, options=SHAPE):
    """The mapper after these frames, for a robot beneath the camera."""
    mapper = Rig({kind.name: kind for kind in classes}, options, grows=True).mapper
    for index, view in enumerate(views):
        mapper.add_view(view, StampedPose(Pose(*view.camera[:2, 3]), index / 2))
    return mapper


def is_the_milk(view, item):
    """Whether most of the pixels that are model-labelled as the carton lie on an object."""
    rows, cols = np.nonzero(np.array(Image.open(RECORDINGS / "rgbd/pcl/milk_label.png")) == 20)
    points = view.points(rows, cols)
    return on_objects(points[~np.isnan(points[:, 0]), :2], [item], 0.02).mean() > 0.9
