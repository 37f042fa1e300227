"""Feeds a bag to the mapper that a robot's configuration names."""

from __future__ import annotations

from collections import Counter, deque
from functools import partial
from typing import Any, Callable, Deque, Dict, Iterable, List, NamedTuple, Optional, Set, Tuple

from namo_core.configuration.config import MAPPERS, Config
from namo_core.errors import InputError, NamoError, Unavailable
from namo_core.values.checks import check_class
from namo_core.values.geometry import Point, Pose
from namo_core.values.objects import ObjectClass
from namo_core.values.snapshot import Snapshot
from namo_mapping.bag.highlights import Highlights
from namo_mapping.bag.messages import Record
from namo_mapping.bag.transforms import Transforms
from namo_mapping.camera_options import CameraOptions, info_beside
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.external import BOXES, OBJECTS, read_boxes, read_objects
from namo_mapping.detectors.picture import blank_view
from namo_mapping.detectors.tags import object_from_tag
from namo_mapping.geometry.transforms import planar
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.depth.calibration import Calibrations
from namo_mapping.sources.depth.pairing import Pairing
from namo_mapping.sources.grid import read_grid, with_update
from namo_mapping.sources.hydra.messages import TYPE, read_update
from namo_mapping.sources.hydra.options import HydraOptions
from namo_mapping.sources.hydra.source import HydraSource
from namo_mapping.sources.reader import Reader, scan_duration_ns
from namo_mapping.sources.stamps import nanoseconds

_TF_WAIT_NS = 2_000_000_000
"""How long, in the bag's time, a message waits for its transforms."""
_CAMERA_INFO = "sensor_msgs/CameraInfo"
_MAX_WAITING = 200
_MAX_CAUSES = 20
_TRAIL_STEP = 0.1
"""The distance between the points of the robot's trail, in metres. It doubles whenever the trail is full."""
_MAX_TRAIL = 20_000


class _Input(NamedTuple):
    """A topic's message type, the function that takes its messages, and whether the bag must have it."""

    kind: str
    take: Callable[[Any], None]
    needed: bool


def _in_bag(topic: str) -> str:
    """Return the name under which a bag holds a configured topic."""
    return "/" + topic.lstrip("/~")


class Replay:
    """Maps a bag's messages, each as soon as its transforms have been read.

    After `play`, `read` counts the messages that were used, by topic, and `left_out` counts the others, by cause.
    """

    def __init__(self, config: Config, camera: CameraOptions, hydra: HydraOptions) -> None:
        if config.mapper not in MAPPERS:
            raise InputError(
                f"mapper: {config.mapper!r} needs ROS; a bag can go through {', '.join(MAPPERS)}"
            )
        self._config, self._transforms = config, Transforms(config.frames.map)
        self._reader = Reader(config, self._transforms.locate)
        self._classes = dict(config.object_classes)
        self._camera = camera
        self._pairing = Pairing(camera)
        self.highlights = Highlights()
        has_camera = config.mapper in ("rgbd", "hydra") or camera.detector == "tags"
        layers = Layers(config.grid, config.grows)
        self.mapper = Mapper.from_config(layers, config, camera if has_camera else None)
        self.read: Counter[str] = Counter()
        self.left_out: Counter[str] = Counter()
        self.trail: List[Point] = []
        self._topics: Set[Tuple[str, str]] = set()
        self._waiting: Deque[Tuple[Record, Any]] = deque()
        self._colour_info = _in_bag(camera.info)
        self._depth_info = _in_bag(camera.depth_info or info_beside(camera.depth))
        self._calibrations = Calibrations(self._colour_info, self._depth_info, self._reader.coincides)
        self._grid: Any = None
        self._robot, self._trail_step = Pose(0, 0), _TRAIL_STEP
        self._hydra: Optional[HydraSource] = None
        if config.mapper == "hydra":
            self._hydra = HydraSource(
                self.mapper, {n: self._classes[name] for name, n in hydra.labels.items()}
            )
        self.inputs = {_in_bag(name): each for name, each in self._inputs(camera, hydra).items()}

    def play(self, records: Iterable[Record]) -> Snapshot:
        """Map all records, and return the final snapshot.

        Raises InputError, naming what the bag does have, if it lacks a topic or a frame that the mapper needs.
        """
        for record in records:
            self.add(record)
        self._drain(None)
        self._check_inputs()
        return self.snapshot()

    def snapshot(self) -> Snapshot:
        """Return the layers as they are after the records so far."""
        return self.mapper.snapshot(self._robot)

    def add(self, record: Record) -> None:
        """Take one record. A message whose transforms have not come yet waits for later calls."""
        topic = record.topic
        self._topics.add((topic.name, topic.kind))
        wanted = self.inputs.get(topic.name)
        try:
            if topic.kind in ("tf2_msgs/TFMessage", "tf/tfMessage") and topic.name in ("/tf", "/tf_static"):
                message = record.decode()
                self._transforms.add(message, topic.name == "/tf_static")
                self._follow_robot()
                if wanted is not None:
                    tags = self._camera.tag_by_frame
                    self._waiting += [
                        (record, each)
                        for each in message.transforms
                        if each.child_frame_id.lstrip("/") in tags
                    ]
            elif wanted is not None and wanted.kind == {BOXES: OBJECTS}.get(topic.kind, topic.kind):
                self._waiting.append((record, record if topic.kind == TYPE else record.decode()))
        except InputError as error:
            self._leave_out(error)
        self._drain(record.time)

    def _inputs(self, camera: CameraOptions, hydra: HydraOptions) -> Dict[str, _Input]:
        """Return the inputs that the configured mapper reads, by topic."""
        name, topics = self._config.mapper, self._config.topics
        inputs = {}
        if name != "layers":
            inputs.update(
                dict.fromkeys(topics.lasers, _Input("sensor_msgs/LaserScan", self._on_scan, name == "scan"))
            )
        if name == "layers" or (name != "hydra" and self._config.scans.use_map):
            inputs[topics.map] = _Input("nav_msgs/OccupancyGrid", self._on_grid, name == "layers")
            inputs[f"{topics.map}_updates"] = _Input("map_msgs/OccupancyGridUpdate", self._on_update, False)
        if camera.detector == "tags":
            inputs["tf"] = _Input("tf2_msgs/TFMessage", self._on_tag, False)
        elif name in ("scan", "layers"):
            inputs[topics.detections] = _Input(OBJECTS, self._on_objects, False)
        if name in ("rgbd", "hydra"):
            for topic in self._calibrations.topics:
                needed = name == "rgbd" and topic == self._colour_info
                inputs[topic] = _Input(_CAMERA_INFO, partial(self._calibrations.add, topic=topic), needed)
            for topic in self._pairing.topics:
                inputs[topic] = _Input("sensor_msgs/Image", partial(self._on_image, topic), name == "rgbd")
        if name == "hydra":
            inputs[f"{hydra.node}/backend/dsg"] = _Input(TYPE, self._on_graph, True)
            inputs[f"{hydra.node}/tsdf/occupancy"] = _Input("nav_msgs/OccupancyGrid", self._on_grid, False)
        return inputs

    def _drain(self, now: Optional[int]) -> None:
        """Map the waiting messages whose transforms have come, or are overdue at `now`. None means the bag's end."""
        while self._waiting:
            record, message = self._waiting[0]
            may_wait = (
                now is not None and abs(now - record.time) < _TF_WAIT_NS and len(self._waiting) < _MAX_WAITING
            )
            if may_wait and not self._is_located(message):
                return
            self._waiting.popleft()
            try:
                self.inputs[record.topic.name].take(message)
                self.read[record.topic.name] += 1
            except NamoError as error:
                self._leave_out(error)

    def _is_located(self, message: Any) -> bool:
        """Return whether tf has all the transforms that a message needs."""
        if not hasattr(message, "header") or hasattr(message, "x"):  # A map's update lies in its map.
            return True
        frames = [message.header.frame_id, self._config.frames.base]
        stamp = nanoseconds(message.header.stamp)
        if hasattr(message, "ranges"):
            stamp += max(scan_duration_ns(message), 0)
        elif hasattr(message, "info"):  # A grid is placed by the newest transform, and Hydra's by none.
            frames, stamp = [] if self._hydra else frames[:1], 0
        try:
            for frame in frames:
                self._transforms.locate(frame, stamp)
        except Unavailable:
            return False
        return True

    def _follow_robot(self) -> None:
        try:
            self._robot = robot = planar(self._transforms.locate(self._config.frames.base, 0))
        except Unavailable:
            return
        self.mapper.occupancy.stand(robot)
        if (
            not self.trail
            or abs(robot.x - self.trail[-1].x) + abs(robot.y - self.trail[-1].y) > self._trail_step
        ):
            self.trail.append(robot.point)
            if len(self.trail) > _MAX_TRAIL:
                self.trail, self._trail_step = self.trail[::2], 2 * self._trail_step

    def _on_scan(self, scan: Any) -> None:
        self.mapper.add_scan(*self._reader.scan(scan))

    def _on_image(self, topic: str, image: Any) -> None:
        pair = self._pairing.add(image, topic)
        if pair:
            info = self._calibrations.info_for(*pair)
            view, stamped = self._reader.view(*pair, info, self._camera.reads_labels)
            (self._hydra or self.mapper).add_view(view, stamped)
            self.read["frames"] += 1
            if self.mapper.detector and not self._hydra:
                self.highlights.add(view, self.mapper.layers.objects, self.mapper.rejections)

    def _on_tag(self, link: Any) -> None:
        camera, pose, stamped = self._reader.tag(link)
        found = object_from_tag(
            self._camera.tag_by_frame[link.child_frame_id.lstrip("/")], self._classes, pose
        )
        if not isinstance(found, Rejection):
            self.mapper.add_tagged(found, stamped)
        self.highlights.add(
            blank_view(camera), self.mapper.layers.objects, [found] if isinstance(found, Rejection) else []
        )

    def _on_grid(self, message: Any) -> None:
        frame = Pose(0, 0) if self._hydra else planar(self._transforms.locate(message.header.frame_id, 0))
        self._grid = message
        grid = read_grid(message, frame, self._config.scans.occupied_from)
        if grid:
            (self._hydra.add_grid if self._hydra else self.mapper.add_map)(*grid)

    def _on_update(self, update: Any) -> None:
        if self._grid is not None:
            self._on_grid(with_update(self._grid, update))

    def _on_graph(self, record: Record) -> None:
        assert self._hydra is not None
        has_base = self._config.frames.base in self._transforms.frames
        floor = float(self._transforms.locate(self._config.frames.base, 0)[2, 3]) if has_base else 0.0
        self._hydra.add_graph(read_update(record.data, record.topic.md5).graph, floor)

    def _on_objects(self, message: Any) -> None:
        stamp = nanoseconds(message.header.stamp)
        frame = self._transforms.locate(message.header.frame_id, stamp)
        if hasattr(message, "detections"):
            objects = read_boxes(message, self._classes, self._camera.class_by_label, frame)
        else:
            for kind in message.classes:
                outline, grasps = (
                    tuple(Point(p.x, p.y) for p in points) for points in (kind.outline, kind.grasps)
                )
                self._classes[kind.name] = check_class(ObjectClass(kind.name, outline, grasps, kind.movable))
            objects = read_objects(message, self._classes, planar(frame))
        if self._config.mapper == "layers":
            self.mapper.add_list(objects)
        else:
            self.mapper.add_detections(objects, self._reader.pose_at(stamp))

    def _leave_out(self, error: Exception) -> None:
        """Count a message that could not be used. Only the first causes get a line of their own."""
        cause = str(error)
        if cause not in self.left_out and len(self.left_out) >= _MAX_CAUSES:
            cause = "other causes"
        self.left_out[cause] += 1

    def _check_inputs(self) -> None:
        """Raise InputError if a topic that the mapper needs is missing, or none of its messages could be used."""
        needed = {name: each.kind for name, each in self.inputs.items() if each.needed}
        if (self._depth_info, _CAMERA_INFO) in self._topics:  # One camera_info is enough.
            needed.pop(self._colour_info, None)
        missing = [f"{name} ({kind})" for name, kind in needed.items() if (name, kind) not in self._topics]
        if missing:
            found = ", ".join(f"{name} ({kind})" for name, kind in sorted(self._topics)) or "none"
            raise InputError(f"has no topic {', '.join(missing)}; its topics are: {found}")
        unread = [name for name in needed if not self.read[name]]
        if unread or (self._config.mapper == "rgbd" and not self.read["frames"]):
            if unread or self._pairing.has_paired:
                cause = max(self.left_out, key=self.left_out.__getitem__, default="no message was read")
            else:
                cause = self._pairing.why_unpaired()
            frames = ", ".join(sorted(self._transforms.frames)) or "none; record /tf and /tf_static too"
            hint = f"; the frames in its tf are: {frames}" if cause.startswith("tf ") else ""
            raise InputError(
                f"nothing on {', '.join(unread) or 'the camera topics'} could be used: {cause}{hint}"
            )
