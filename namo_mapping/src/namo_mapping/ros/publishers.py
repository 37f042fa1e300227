"""The topics that show the layers and the detector's work."""

from __future__ import annotations

import threading
from typing import Any, Optional, Sequence

import rospy
from namo_msgs.msg import ObjectArray
from nav_msgs.msg import GridCells
from sensor_msgs.msg import Image
from visualization_msgs.msg import MarkerArray

from namo_core.configuration.config import Config
from namo_core.skills.grasps import start_points
from namo_core.values.geometry import Point, Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.picture import draw_detections
from namo_mapping.layers import changed_layers
from namo_mapping.ros.checkpoint import Checkpoint
from namo_mapping.service import MappingService
from namo_mapping.sources.depth.view import View
from namo_ros import convert
from namo_ros.arrays import FastGrid
from namo_ros.markers import Drawing
from namo_ros.topics import UNCONFIRMED

_IMAGE_PERIOD_S = 0.3


class LayerPublisher:
    """Publishes each layer on a latched topic, and saves the checkpoint, whenever the layer has changed."""

    def __init__(self, service: MappingService, checkpoint: Checkpoint) -> None:
        self._service, self._checkpoint = service, checkpoint
        self._last: Optional[Snapshot] = None
        self._lock = threading.Lock()
        self._occupancy = rospy.Publisher("namo/occupancy", FastGrid, queue_size=1, latch=True)
        self._objects = rospy.Publisher("namo/objects", ObjectArray, queue_size=1, latch=True)
        self._markers = rospy.Publisher("namo/markers/objects", MarkerArray, queue_size=1, latch=True)
        self._unconfirmed = rospy.Publisher(UNCONFIRMED, GridCells, queue_size=1, latch=True)

    def publish(self) -> None:
        with self._lock:
            now = self._service.snapshot(Pose(0, 0))
            changed, self._last = changed_layers(self._last, now), now
            frame, stamp = self._service.config.frames.map, rospy.Time.now()
            if changed.occupancy:
                self._occupancy.publish(convert.occupancy_msg(now.grid, now.occupancy, frame, stamp))
            if changed.objects:
                self._objects.publish(convert.objects_msg(now.objects, frame, stamp))
                self._markers.publish(_markers(now.objects, self._service.config))
            if changed.unconfirmed:
                size, header = now.grid.resolution, rospy.Header(0, stamp, frame)
                self._unconfirmed.publish(GridCells(header, size, size, convert.path_msg(now.unconfirmed)))
            if changed.occupancy or changed.objects:
                self._checkpoint.save(now)


def _markers(objects: Sequence[MapObject], config: Config) -> MarkerArray:
    drawing = Drawing(config.frames.map)
    for item in objects:
        drawing.outline("objects", item.footprint, (0.9, 0.45, 0.0) if item.kind.movable else (0.3, 0.3, 0.3))
        drawing.text("labels", item.id, Point(item.pose.x + 0.2, item.pose.y + 0.2), (0.45, 0.2, 0.0))
    grasps = (point for item in objects for point in start_points(item, config.robot).values())
    drawing.dots("grasp points", grasps, (0.9, 0.7, 0.0), 0.08)
    return drawing.message


class DetectorImagePublisher:
    """Draws the detector's results into the camera's image, while anyone subscribes."""

    def __init__(self) -> None:
        self._publisher = rospy.Publisher("namo/detector/image", Image, queue_size=1)
        self._shown_at = rospy.Time()

    def show(
        self, header: Any, view: View, objects: Sequence[MapObject], rejections: Sequence[Rejection]
    ) -> None:
        is_due = abs((header.stamp - self._shown_at).to_sec()) > _IMAGE_PERIOD_S
        if is_due and self._publisher.get_num_connections():
            self._shown_at = header.stamp
            self._publisher.publish(image_msg(header, draw_detections(view, objects, rejections), "rgb8"))


def image_msg(header: Any, pixels: Any, encoding: str) -> Image:
    return Image(header, *pixels.shape[:2], encoding, 0, pixels[0].nbytes, pixels.tobytes())
