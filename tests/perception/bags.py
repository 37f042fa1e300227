"""Small ROS 1 bags of ray-cast readings."""

import math

import numpy as np
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

from support import ROOT

STORE = get_typestore(Stores.ROS1_NOETIC)
STORE.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"))
for _name in ("Object", "ObjectClass", "ObjectArray"):
    _text = (ROOT / "namo_msgs" / "msg" / f"{_name}.msg").read_text()
    STORE.register(get_types_from_msg(_text, f"namo_msgs/msg/{_name}"))


def build(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def header(time, frame):
    stamp = build("builtin_interfaces/Time", *divmod(round(time * 1e9), 10**9))
    return build("std_msgs/Header", 0, stamp, frame)


def _turn(matrix):
    return build("geometry_msgs/Quaternion", *Rotation.from_matrix(matrix[:3, :3]).as_quat())


def tf(time, parent, child, matrix):
    pose = build("geometry_msgs/Transform", build("geometry_msgs/Vector3", *matrix[:3, 3]), _turn(matrix))
    return build(
        "tf2_msgs/TFMessage", [build("geometry_msgs/TransformStamped", header(time, parent), child, pose)]
    )


def scan(time, frame, rays, seconds=0.0):
    count, step = len(rays.ranges), rays.angle_increment
    angles = rays.angle_min, rays.angle_min + step * (count - 1), step
    limits = seconds / (count - 1), seconds, rays.range_min, rays.range_max
    return build(
        "sensor_msgs/LaserScan",
        header(time, frame),
        *angles,
        *limits,
        rays.ranges.astype("f4"),
        np.zeros(0, "f4"),
    )


def objects(time, frame, items):
    listed = [
        build("namo_msgs/Object", o.id, o.kind.name, build("geometry_msgs/Pose2D", *o.pose)) for o in items
    ]
    return build("namo_msgs/ObjectArray", header(time, frame), listed, [])


def grid(time, layout, cells):
    origin = build(
        "geometry_msgs/Pose", build("geometry_msgs/Point", *layout.origin[:2], 0), _turn(np.eye(4))
    )
    info = build(
        "nav_msgs/MapMetaData", header(time, "").stamp, layout.resolution, layout.cols, layout.rows, origin
    )
    return build("nav_msgs/OccupancyGrid", header(time, "map"), info, cells.ravel())


def frame(time, name, view):
    """Topics and messages."""
    (rows, cols), (fx, fy, cx, cy), stamp = view.depth.shape, view.intrinsics, header(time, name)
    intrinsics = np.array([[fx, 0, cx, 0], [0, fy, cy, 0], [0, 0, 1, 0]], float)
    whole = build("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
    matrices = np.zeros(5), intrinsics[:, :3].ravel(), np.eye(3).ravel(), intrinsics.ravel()
    yield (
        "/camera/rgb/camera_info",
        build("sensor_msgs/CameraInfo", stamp, rows, cols, "", *matrices, 0, 0, whole),
    )
    for topic, pixels, encoding in (("rgb", view.rgb, "rgb8"), ("depth", view.depth.astype("f4"), "32FC1")):
        data = pixels.ravel().view("u1")
        yield (
            f"/camera/{topic}/image_raw",
            build("sensor_msgs/Image", stamp, rows, cols, encoding, 0, len(data) // rows, data),
        )


def write(path, messages, compression=None, chunk_bytes=math.inf):
    """From times, topics and messages."""
    bag, topics = Writer(path), {}
    bag.chunk_threshold = min(bag.chunk_threshold, chunk_bytes)
    if compression:
        bag.set_compression(Writer.CompressionFormat[compression])
    with bag:
        for time, topic, each in messages:
            if topic not in topics:
                topics[topic] = bag.add_connection(topic, each.__msgtype__, typestore=STORE)
            bag.write(topics[topic], round(time * 1e9), STORE.serialize_ros1(each, each.__msgtype__))
    return path
