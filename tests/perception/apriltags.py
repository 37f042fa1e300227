"""The real AprilTag library, on rendered images."""

import ctypes as c
import ctypes.util
import math
from functools import lru_cache

import numpy as np
from scipy import ndimage

from namo_core.values.geometry import Pose
from namo_mapping.detectors.tag_table import parse_tags
from namo_mapping.detectors.tags import object_from_tag
from perception import synthetic
from support import CARTON

LIBRARY = ctypes.util.find_library("apriltag")
SIZE = 0.1
"""The side of a tag's black square."""
TAG = parse_tags([{"frame": "tag_1", "class": "carton", "at": [-0.225, 0.05], "facing": math.pi}])["tag_1"]


class _Image(c.Structure):
    _fields_ = (
        *((name, c.c_int32) for name in ("width", "height", "stride")),
        ("pixels", c.POINTER(c.c_uint8)),
    )


class _List(c.Structure):
    _fields_ = ("each", c.c_size_t), ("size", c.c_int), ("room", c.c_int), ("data", c.POINTER(c.c_void_p))


class _Query(c.Structure):
    _fields_ = (("detection", c.c_void_p), ("numbers", c.c_double * 5))


class _Matrix(c.Structure):
    _fields_ = ("shape", c.c_uint * 2), ("values", c.c_double * 9)


@lru_cache(maxsize=1)
def _library():
    library = c.CDLL(LIBRARY)
    library.tag36h11_create.restype = library.apriltag_detector_create.restype = c.c_void_p
    library.apriltag_to_image.restype, library.apriltag_detector_detect.restype = (
        c.POINTER(_Image),
        c.POINTER(_List),
    )
    family, detector = c.c_void_p(library.tag36h11_create()), c.c_void_p(library.apriltag_detector_create())
    library.apriltag_detector_add_family_bits(detector, family, 1)
    return library, family, detector


def pose_on(item, height=0.25):
    """The 4 x 4 pose of TAG: x to the right, y up, z out of its face."""
    yaw, pose = item.yaw + TAG.facing, np.eye(4)
    out = (math.cos(yaw), math.sin(yaw), 0)
    pose[:3] = np.column_stack((np.cross((0, 0, 1), out), (0, 0, 1), out, (*item.to_world(TAG.at), height)))
    return pose


def render(camera, intrinsics, tag, rng):
    """A grey 640 x 480 image, blurred and noisy."""
    library, family, _ = _library()
    drawn = library.apriltag_to_image(family, 1).contents
    pattern = np.ctypeslib.as_array(drawn.pixels, (drawn.height, drawn.stride))[:, : drawn.width]
    rows, cols = (np.indices((960, 1280)) - 0.5) / 2
    eye = np.linalg.solve(tag, camera)
    x, y, z = np.tensordot(
        eye[:3, :3],
        ((cols - intrinsics.cx) / intrinsics.fx, (rows - intrinsics.cy) / intrinsics.fy, rows * 0 + 1),
        1,
    )
    right, up = ((eye[axis, 3] - eye[2, 3] * ray / z) * 8 / SIZE for axis, ray in enumerate((x, y)))
    on = (np.abs(right) < 5) & (np.abs(up) < 5)
    image = np.full(on.shape, 130.0)
    image[on] = 30 + 0.75 * pattern[(5 - up[on]).astype(int), (5 + right[on]).astype(int)]
    image = ndimage.gaussian_filter(image.reshape(480, 2, 640, 2).mean(axis=(1, 3)), 0.6)
    return (image + rng.normal(0, 3, image.shape)).clip(0, 255).astype(np.uint8)


def detect(pixels, intrinsics):
    """The tag's pose in the optical frame, with the axes that apriltag_ros gives it."""
    library, _, detector = _library()
    image = _Image(640, 480, 640, pixels.ctypes.data_as(c.POINTER(c.c_uint8)))
    found = library.apriltag_detector_detect(detector, c.byref(image)).contents
    assert found.size == 1
    # The library's pixel 0 has its centre at 0.5.
    query = _Query(
        found.data[0], (SIZE, intrinsics.fx, intrinsics.fy, intrinsics.cx + 0.5, intrinsics.cy + 0.5)
    )
    answer, pose = (c.POINTER(_Matrix) * 2)(), np.eye(4)
    library.estimate_tag_pose(c.byref(query), answer)
    pose[:3, :3] = np.reshape(answer[0].contents.values[:], (3, 3)) * (1, -1, -1)
    pose[:3, 3] = np.ctypeslib.as_array(
        c.cast(c.addressof(answer[1].contents) + 8, c.POINTER(c.c_double)), (3,)
    )
    return pose


def errors(count, seed=0):
    """Metres and degrees by which a carton's pose is off, with its tag 1 m from the mast's camera."""
    rng, frame, rows = np.random.default_rng(seed), synthetic.view(Pose(0, 0), [], width=640), []
    for _ in range(count):
        bearing, yaw = rng.uniform(-0.4, 0.4), rng.uniform(-0.7, 0.7)
        spot = Pose(*(frame.camera[:2, 3] + (math.cos(bearing), math.sin(bearing))), bearing + yaw)
        truth = Pose(*spot.to_world(np.negative(TAG.at)), spot.yaw)
        seen = detect(render(frame.camera, frame.intrinsics, pose_on(truth), rng), frame.intrinsics)
        rows.append(
            synthetic.errors(object_from_tag(TAG, {"carton": CARTON}, frame.camera @ seen).pose, truth)
        )
    return np.array(rows)
