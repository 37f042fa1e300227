"""Detector `shape` on real depth frames. Run: PYTHONPATH=tests python -m perception.real_frames"""

import json
import math
import time
from dataclasses import replace

import numpy as np
from PIL import Image

from namo_core.values.geometry import Pose, rectangle
from namo_core.values.objects import MapObject, ObjectClass
from namo_gazebo.imperfections import with_noise
from namo_mapping.mapper import Place
from namo_mapping.rgbd.floor import Leveller
from namo_mapping.rgbd.options import CameraOptions
from namo_mapping.rgbd.view import Lens, View
from namo_mapping.shapes import on_objects
from perception import synthetic
from perception.recordings import RECORDINGS
from perception.rig import START, Rig
from support import BOX, CARTON, reference_tool

CABINET = ObjectClass("cabinet", rectangle(0.78, 0.43), height=0.57)
CABINET_AT = (-1.53, 0.45)
MILK = ObjectClass("milk", rectangle(0.1, 0.1), height=0.25)
SHAPE = CameraOptions(detector="shape")


def walk(pitch=0.0):
    """The TUM walk, with the camera tilted against its pose by so many degrees."""
    leveller, tilt = Leveller(), synthetic.mounted(z=0, roll=math.radians(pitch))
    for rgb, depth, lens, position, turn in reference_tool("recordings").frames(
        RECORDINGS / "rgbd/tum_cabinet"
    ):
        camera = np.eye(4)
        camera[:3, :3], camera[:3, 3] = turn.as_matrix(), position
        yield leveller.level(View(rgb, depth.astype("f4"), Lens(*lens), camera @ tilt))


def still(name):
    """A frame with no pose, such as pcl/milk. The floor is the roughly level plane with most points and none below."""
    path = RECORDINGS / "rgbd" / name
    meta = json.loads((path.parent / "camera.json").read_text())
    depth = np.array(Image.open(f"{path}_depth.png"), "f4") / meta["depth_per_metre"]
    view = View(np.array(Image.open(f"{path}_rgb.png").convert("RGB")), depth, Lens(*meta["lens"]), np.eye(4))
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
    return Leveller().level(replace(view, camera=camera))


def mapped(views, *classes, options=SHAPE):
    """The mapper after these frames, for a robot beneath the camera."""
    mapper = Rig({kind.name: kind for kind in classes}, options, grows=True).mapper
    for index, view in enumerate(views):
        mapper.add_view(view, Place(Pose(*view.camera[:2, 3]), index / 2))
    return mapper


def is_the_milk(view, item):
    """Whether most of the pixels that are model-labelled as the carton lie on an object."""
    rows, cols = np.nonzero(np.array(Image.open(RECORDINGS / "rgbd/pcl/milk_label.png")) == 20)
    points = view.points(rows, cols)
    return on_objects(points[~np.isnan(points[:, 0]), :2], [item], 0.02).mean() > 0.9


def rate(views, *classes):
    """Frames a second of processor time: levelling, detecting and mapping. The best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        mapped((Leveller().level(replace(view)) for view in views), *classes).snapshot(START)
        times.append(time.process_time() - start)
    return len(views) / min(times)


def main():
    for pitch in (0, 2, -2):
        views = list(walk(pitch))
        errors = [math.dist(item.pose.point, CABINET_AT) for item in mapped(views, CABINET).layers.objects]
        alone = sum(len(mapped([view], CABINET).layers.objects) for view in views)
        print(
            f"the walk, pitch {pitch}: off by {np.round(errors, 3)} m; found in {alone} of {len(views)} frames"
        )
    milk = still("pcl/milk")
    print("the carton:", [bool(is_the_milk(milk, item)) for item in mapped([milk], MILK).layers.objects])
    for name in ("pcl/office1", "gmrp/sample1"):
        print(f"{name}: {len(mapped([still(name)], BOX, CARTON).layers.objects)} objects")
    things = [synthetic.box(3, 2.09), synthetic.box(3, 1.91), MapObject("c", CARTON, Pose(2.4, 2.7, 0.4))]
    seen = synthetic.view(START, [*synthetic.room(), *map(synthetic.prism, things)], width=640)
    noisy = [replace(seen, depth=with_noise(seen.depth, np.random.default_rng(seed))) for seed in range(20)]
    first = min(rate([view], BOX, CARTON) for view in (noisy[0], still("pcl/office1")))
    print(
        f"frames a second: the walk {rate(views, CABINET):.0f}; three objects {rate(noisy, BOX, CARTON):.0f}"
    )
    print(f"the slower of that room's first frame and the office: {first:.0f}")


if __name__ == "__main__":
    main()
