"""A mapping service with a clock, a robot and a checkpoint file that the test controls."""

from types import SimpleNamespace

from namo_core.configuration.config import parse_config
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_mapping.service import MappingService
from namo_mapping.sources.stamps import SECOND
from perception.synthetic import mounted

CLASSES = {"box": {"size": [0.3, 0.3], "height": 0.2}}


class FakeEnvironment:
    """Both clocks move only in `advance`. Every frame but the map's is at the robot's pose."""

    def __init__(self):
        self.stamp = 100 * SECOND
        self.pose = Pose(1, 1)
        self.earlier_poses = {}
        self.tf_stopped_at = None
        self.has_tf = True
        self.fresh = []
        self.warnings = []

    def advance(self, seconds):
        self.stamp += round(seconds * SECOND)

    def now(self):
        return self.stamp

    def wall_time(self):
        return self.stamp / SECOND

    def start_sensor_timeout(self):
        return lambda: True

    def locate(self, frame, stamp, wait):
        if not self.has_tf:
            raise Unavailable("tf has no transform")
        pose = Pose(0, 0) if frame in ("map", "odom") else self.earlier_poses.get(stamp, self.pose)
        return mounted(pose.x, pose.y, 0, pose.yaw)

    def robot_pose(self):
        return self.pose, self.tf_stopped_at or self.stamp

    def report_fresh(self, stamp):
        self.fresh.append(stamp)

    def report_warning(self, text):
        self.warnings.append(text)


class MemoryStore:
    def __init__(self, data=None):
        self.data = data

    def read(self):
        return self.data

    def write(self, data):
        self.data = data


def make_service(store=None, **parameters):
    workspace = {"origin": [0, 0, 0], "size": [6, 4], "resolution": 0.05}
    config = parse_config({"mapper": "scan", "workspace": workspace, "classes": CLASSES, **parameters})
    return MappingService(config, FakeEnvironment(), store or MemoryStore())


def header(stamp, frame):
    secs, nsecs = divmod(stamp, SECOND)
    return SimpleNamespace(stamp=SimpleNamespace(secs=secs, nsecs=nsecs), frame_id=frame)
