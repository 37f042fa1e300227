"""A message as a bag stores it, and its decoding. A ROS 2 message gets the fields of its ROS 1 counterpart."""

from __future__ import annotations

import re
from functools import lru_cache, partial
from typing import Any, Callable, Dict, NamedTuple

from namo_core.errors import InputError

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_TIME = "int32 sec\nuint32 nanosec"
_GRID_UPDATE = "std_msgs/Header header\nint32 x\nint32 y\nuint32 width\nuint32 height\nint8[] data"
_IDL_HEADING = re.compile(r"^=+\nIDL: .*\n", re.MULTILINE)


class Topic(NamedTuple):
    """A topic of a bag, with what is needed to decode its messages.

    `name` has its leading slash. `kind` is the type as ROS 1 spells it, such as sensor_msgs/LaserScan.
    `serialization` is "ros1", or "cdr" for ROS 2. A ROS 2 topic has no `md5`, and may have no `definition`.
    """

    name: str
    kind: str
    md5: str
    definition: str
    serialization: str = "ros1"

    @classmethod
    def from_ros2(cls, name: str, kind: str, definition: str, serialization: str) -> Topic:
        """Return the topic for a name and a type as ROS 2 spells them."""
        return cls("/" + name.lstrip("/"), kind.replace("/msg/", "/"), "", definition, serialization)


class Record(NamedTuple):
    """One serialised message. `time` is when it was recorded, in nanoseconds."""

    topic: Topic
    time: int
    data: bytes

    def decode(self) -> Any:
        """Return the message, with the field names of ROS 1. Raise InputError if it cannot be read."""
        try:
            return _decoder(self.topic)(self.data)
        except ImportError:
            raise
        except Exception as error:  # rosbags raises many kinds, by its version and the damage.
            cause = str(error) if isinstance(error, InputError) else repr(error)
            raise InputError(f"a message on {self.topic.name} cannot be read: {cause}") from None


@lru_cache(maxsize=64)
def _decoder(topic: Topic) -> Callable[[bytes], Any]:
    """Return the function that decodes a topic's messages.

    It is built from the definition that the bag itself holds, so that NAMO's own messages need no ROS either.
    """
    name = topic.kind.replace("/", "/msg/")
    if topic.serialization == "ros1":
        return partial(_typestore(name, topic.definition).deserialize_ros1, typename=name)
    if topic.serialization != "cdr":
        raise InputError(f"it is serialised as {topic.serialization!r}; record it with `ros2 bag record`")
    store = _typestore(name, topic.definition or _standard_definition(name))
    if "std_msgs/msg/Header" in store.types:
        store.types["std_msgs/msg/Header"].seq = 0
    add_ros1_fields = _ROS1_FIELDS.get(topic.kind, lambda message: None)

    def decode(data: bytes) -> Any:
        message = store.deserialize_cdr(_decompressed(data), name)
        add_ros1_fields(message)
        return message

    return decode


def _typestore(name: str, definition: str) -> Any:
    """Return a new rosbags typestore with the types of a definition, which is in the .msg or the .idl format."""
    from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

    types = get_types_from_msg(_TIME, "builtin_interfaces/msg/Time")
    if _IDL_HEADING.match(definition):
        for part in _IDL_HEADING.split(definition)[1:]:
            types.update(get_types_from_idl(part))
    else:
        types.update(get_types_from_msg(definition, name))
    store = get_typestore(Stores.EMPTY)
    store.register(types)
    return store


def _standard_definition(name: str) -> str:
    """Return Humble's definition of a type. SQLite bags from Humble and earlier hold no definitions."""
    store = _standard_types()
    if name not in store.types:
        raise InputError(
            f"the bag does not define {name}; record it with `ros2 bag record --storage mcap`, which does"
        )
    return str(store.generate_msgdef(name, ros_version=2)[0])


@lru_cache(maxsize=1)
def _standard_types() -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    store.register(get_types_from_msg(_GRID_UPDATE, "map_msgs/msg/OccupancyGridUpdate"))
    return store


def _decompressed(data: bytes) -> bytes:
    """Undo `ros2 bag record --compression-mode message`. No CDR message begins with zstd's magic number."""
    if not data.startswith(ZSTD_MAGIC):
        return data
    import zstandard

    return zstandard.ZstdDecompressor().decompressobj().decompress(data)


def _add_matrices(info: Any) -> None:
    """Give a CameraInfo its D, K, R and P, which ROS 2 spells in lower case."""
    for name in "DKRP":
        if hasattr(info, name.lower()):  # A bag that was converted from ROS 1 may have kept the capitals.
            setattr(info, name, getattr(info, name.lower()))


def _add_labels(message: Any) -> None:
    """Give each result of a Detection3DArray a `score` and a numeric `id`. In ROS 2 the id is a string."""
    for detection in message.detections:
        for result in detection.results:
            # Since Galactic, the two are in a message of their own.
            hypothesis = getattr(result, "hypothesis", result)
            label = hypothesis.class_id if hasattr(hypothesis, "class_id") else hypothesis.id
            try:
                result.id, result.score = int(label), hypothesis.score
            except ValueError:
                raise InputError(
                    f"its class id {label!r} is not a number; have the detector send those of `camera/labels`"
                ) from None


_ROS1_FIELDS: Dict[str, Callable[[Any], None]] = {
    "sensor_msgs/CameraInfo": _add_matrices,
    "vision_msgs/Detection3DArray": _add_labels,
}
