"""What the mapping service needs from the process that it runs in. The node supplies ROS, and tests a fake."""

from __future__ import annotations

from typing import Callable, Optional, Protocol, Tuple

from namo_core.values.geometry import Pose
from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.stamps import Stamp


class Environment(Protocol):
    """The clocks, the transforms, and the few reports that the service makes by itself."""

    def now(self) -> Stamp:
        """Return the ROS time, which may stand still or go back in a simulation."""

    def wall_time(self) -> float:
        """Return the seconds of a monotonic clock."""

    def start_sensor_timeout(self) -> Callable[[], bool]:
        """Return a function that tells whether to stop waiting for sensor data: `timeouts/sensors` has passed."""

    def locate(self, frame: str, stamp: Stamp, wait: float) -> Floats:
        """Return a frame's 4 x 4 pose in the map, after waiting up to `wait` seconds. Raises Unavailable."""

    def robot_pose(self) -> Tuple[Pose, Stamp]:
        """Return the robot's newest pose in the map and its stamp, without waiting. Raises Unavailable."""

    def report_fresh(self, stamp: Stamp) -> None:
        """Announce that the layers hold the sensor data up to `stamp`."""

    def report_warning(self, text: str) -> None:
        """Announce why mapping keeps leaving messages out."""


class Store(Protocol):
    """A file that is still there after the node has been restarted."""

    def read(self) -> Optional[bytes]:
        """Return what was last written, or None. Raises OSError."""

    def write(self, data: bytes) -> None:
        """Replace the file's content."""
