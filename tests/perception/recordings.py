"""Recordings, and Hydra's output, as test data."""

import struct
from pathlib import Path

import numpy as np
import yaml

from namo_core.values.geometry import Pose
from support import SHARED

DATA = SHARED / "data" / "hydra"
RECORDINGS = SHARED / "data" / "recordings"
LIVE = DATA / "live"
OWN = Path(__file__).with_name("data")
BAG = OWN / "hydra_live.bag"
"""Four graphs and grids from the real node: early, late, just after a box was moved, and 20 s later."""
ONE_BOX = OWN / "one_box.payload"
"""A 0.3 x 0.055 box with label 5 at (1, 2), yaw 0.5: one node, and a vertex at each corner."""
SAVED_HEADER = b"\xdd\x09\0\0\0SPARK_DSG\xdd\x04\0\0\0main\xcc\x01\xcc\x00\xcc\x06"


def truth(when):
    boxes = yaml.safe_load((OWN / "truth.yaml").read_text())[f"boxes_{when}"]
    return {name: Pose(**pose) for name, pose in boxes.items()}


def with_mesh(vertices, labels):
    """ONE_BOX's nodes, with another mesh."""

    def array(rows):
        return b"\xdd" + struct.pack("<I", len(rows)) + rows.tobytes()

    points = np.zeros((len(vertices), 3), [("tag", "u1"), ("value", "<f4")])
    points["tag"], points["value"] = 0xCA, vertices
    tagged = np.zeros(len(labels), [("tag", "u1"), ("value", "<u4")])
    tagged["tag"], tagged["value"] = 0xCE, labels
    payload, none = ONE_BOX.read_bytes(), array(np.empty(0))
    flags = payload.index(b"\x01\xc3\xc3\xc3\xc3\xc2") + 6
    return payload[:flags] + array(points) + 2 * none + array(tagged) + 2 * none


def as_message(payload, stamp=(7, 500), full=True):
    """A serialised DsgUpdate."""
    return struct.pack("<5I", 0, *stamp, 0, len(payload)) + payload + struct.pack("<II?q", 0, 0, full, 1)
