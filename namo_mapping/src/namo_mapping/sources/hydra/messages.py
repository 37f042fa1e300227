"""Reads a serialised hydra_msgs/DsgUpdate, without that package."""

from __future__ import annotations

import struct
from typing import Any, NamedTuple, Tuple

from namo_core.errors import InputError
from namo_mapping.sources.hydra.graph import SceneGraph
from namo_mapping.sources.hydra.payload import decode

TYPE = "hydra_msgs/DsgUpdate"
MD5 = "03ee31d525f5142f9392a515100c2d93"


class Update(NamedTuple):
    """A graph, and the stamp of the newest image in it, as seconds and nanoseconds."""

    stamp: Tuple[int, int]
    graph: SceneGraph


def read_update(message: Any, md5: str = MD5) -> Update:
    """Return the update in a message's bytes. `md5` is the sum of the sender's message definition."""
    if md5 != MD5:
        raise InputError(f"the message is not the {TYPE} of Hydra for ROS 1: its definition has MD5 {md5}")
    try:
        _, seconds, nanoseconds, frame = struct.unpack_from("<4I", message)
        (size,) = struct.unpack_from("<I", message, 16 + frame)
        start = 20 + frame
        at = end = start + size
        for _ in range(2):
            at += 4 + 8 * struct.unpack_from("<I", message, at)[0]
        full, _ = struct.unpack_from("<?q", message, at)
    except struct.error:
        raise InputError(f"the {TYPE} is truncated: it has only {len(message):,} bytes") from None
    if not full:
        raise InputError(f"the {TYPE} holds only changes (full_update is false), not the whole graph")
    return Update((seconds, nanoseconds), decode(memoryview(message).toreadonly()[start:end]))
