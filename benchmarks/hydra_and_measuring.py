"""Measure the accuracy of the close-up measurement before a grasp, and the accuracy and speed of the Hydra source.

Run: python -m benchmarks.hydra_and_measuring
"""

import struct
import time
from dataclasses import replace

import numpy as np
from rosbags.rosbag1 import Reader as Bag

from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, Grid
from namo_core.values.snapshot import Robot
from namo_gazebo.imperfections import with_noise
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.measuring import measure_object
from namo_mapping.detectors.segmentation import ColourDetector
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.depth.floor import FloorAligner
from namo_mapping.sources.hydra.files import read_recording
from namo_mapping.sources.hydra.messages import read_update
from namo_mapping.sources.hydra.payload import PayloadReader
from namo_mapping.sources.hydra.records import ARRAY, F32, U8, U32, U64
from namo_mapping.sources.hydra.source import HydraSource
from perception import synthetic
from perception.recordings import BAG, as_message, truth

CLASSES = {"box": synthetic.BOX}


def milliseconds(work):
    """Return the median processor time of some work, as text. The first call, which finds the objects, is apart."""
    times = []
    for _ in range(8):
        start = time.process_time()
        work()
        times.append(1000 * (time.process_time() - start))
    return f"{np.median(times[1:]):.1f} ms (first {times[0]:.0f})"


def house(payload, side=5):
    """Return the payload of side x side copies of a recorded room."""
    reader, copies = PayloadReader(payload), side * side
    _, named = reader.header()
    parts = [payload[: reader.at]]
    for nodes in (True, True, False):
        start = reader.at
        reader.records(nodes, named)
        parts += [b"\0", payload[start + 1 : reader.at - 1] * copies, b"\1"]
    parts.append(payload[reader.take(5) : reader.at])
    for tags in ([F32] * 3, [U8] * 4, [U64], [U32], [U64], [ARRAY, U64, U64, U64]):
        rows = np.tile(reader.table(tags), (copies, 1))
        if F32 in tags:
            points = rows.view([("tag", "u1"), ("value", "<f4")])["value"].reshape(copies, -1, 3)
            points[..., :2] += (np.indices((side, side)).reshape(2, -1).T * (6.5, 4.5))[:, None]
        parts += [b"\xdd", struct.pack("<I", len(rows)), rows.tobytes()]
    return b"".join(parts)


def hydra_on(grid):
    mapper = Mapper(Layers(grid), Robot(), [synthetic.BOX])
    return mapper, HydraSource(mapper, {3: synthetic.BOX})


def hydra():
    grid = Grid.within(Pose(-0.5, -0.5), 33, 23, 0.05)
    for index, when in ((1, "before"), (3, "after")):
        graph, source = list(read_recording(BAG))[index]
        for grids in ([], [source]):
            mapper, hydra = hydra_on(grid)
            for each in grids:
                hydra.add_grid(*each)
            hydra.add_graph(graph)
            found = [item.pose for item in mapper.layers.objects]
            worst = np.max(
                [min(synthetic.errors(f, real) for f in found) for real in truth(when).values()], 0
            )
            print(
                f"graph {index + 1}, {len(grids)} grids: {len(found)} boxes, worst m and deg {worst.round(3)}"
            )

    with Bag(BAG) as bag:
        late = [data for connection, _, data in bag.messages() if "dsg" in connection.topic][1]
    message = as_message(house(bytes(late[20:-17])))
    mapper, hydra = hydra_on(grid)
    cells = np.where(np.indices(grid.shape)[0] < 5, FREE, -1).astype(np.int8)

    def update():
        hydra.add_grid(grid, cells)
        hydra.add_graph(read_update(message).graph)
        mapper.snapshot(Pose(0, 0))

    print(f"{len(message) / 1e6:.0f} MB: decoding {milliseconds(lambda: read_update(message))}", end=", ")
    print(f"with both layers {milliseconds(update)}, {len(mapper.layers.objects)} boxes")


def rgbd():
    rng = np.random.default_rng(0)
    for noisy in (False, True):
        errors = []
        for _ in range(20):
            real = synthetic.box(*rng.uniform((0.55, -0.05, -0.2), (0.65, 0.05, 0.2)))
            pair = real, synthetic.box(*real.pose.to_world((0, 0.18)), real.pose.yaw)
            frame = synthetic.view(Pose(0, 0), list(map(synthetic.prism, pair)), width=640)
            if noisy:
                tilted = frame.camera @ synthetic.mounted(z=0, roll=np.radians(1))
                frame = replace(frame, depth=with_noise(frame.depth, rng), camera=tilted)
            found = measure_object(
                FloorAligner().level(frame), ColourDetector(CLASSES, CameraOptions()), synthetic.box(0.6, 0)
            )
            errors.append(synthetic.errors(found.pose, real.pose))
        print(
            f"measuring, {'noisy and tilted' if noisy else 'exact'}: worst m and deg {np.max(errors, axis=0).round(4)}"
        )


if __name__ == "__main__":
    rgbd()
    hydra()
