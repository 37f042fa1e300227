"""Measure the accuracy and speed of the detector `shape` on real depth frames.

Run: python -m benchmarks.shape_detector
"""

import math
import time
from dataclasses import replace

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_gazebo.imperfections import with_noise
from namo_mapping.sources.depth.floor import FloorAligner
from perception import synthetic
from perception.real_frames import CABINET, CABINET_AT, MILK, is_the_milk, mapped, still, walk
from perception.rig import START
from support import BOX, CARTON


def rate(views, *classes):
    """Return the frames per second of processor time, for levelling, detecting and mapping. It is the best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        mapped((FloorAligner().level(replace(view)) for view in views), *classes).snapshot(START)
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
