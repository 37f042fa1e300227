"""What decision and execution each need before the robot moves."""

from __future__ import annotations

import time
from typing import Callable

from namo_core.configuration.config import Timeouts
from namo_core.errors import Unavailable
from namo_ros.clock import Notice, Pulse
from namo_ros.frames import Frames


def await_links(
    pulse: Pulse, frames: Frames, peer: str, timeouts: Timeouts, check: Callable[[], None]
) -> None:
    """Until this node has tf, the clock and its peer's heartbeat. One topic may connect seconds after another."""
    limit, notice = time.monotonic() + timeouts.server, Notice()
    while True:
        try:
            frames.robot()
            if not pulse.hears(peer, timeouts.supervision):
                raise Unavailable(f"no heartbeat comes from the {peer} node, or the clock has not started")
            return
        except Unavailable as error:
            if time.monotonic() > limit:
                raise
            notice.waiting(f"the robot to be ready: {error}")
        check()
        pulse.wait()
