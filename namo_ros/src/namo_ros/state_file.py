"""A file that survives the restart of a node, but not the end of its launch."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Optional

import rospkg
import rospy


class StateFile:
    """A file in the log folder of this master. A new roslaunch has a new process id, and so starts with none.

    `owner` is the node that writes it, if that is another one of the same launch.
    """

    def __init__(self, suffix: str, owner: Optional[str] = None) -> None:
        name = f"{(owner or rospy.get_name()).strip('/').replace('/', '-')}-{os.getppid()}.{suffix}"
        run_id = rospy.get_param("/run_id", None)
        self.path = Path(rospkg.get_log_dir(), run_id, name) if run_id else None

    def read(self) -> Optional[bytes]:
        """Return the content, or None if there is no file. Raises OSError."""
        return self.path.read_bytes() if self.path and self.path.is_file() else None

    def write(self, data: bytes) -> None:
        """Replace the content in one step.

        A failure is logged once, and not raised. It removes the earlier content, which would pass for the newest.
        """
        if self.path is None:
            return
        draft = Path(f"{self.path}.draft")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)
            draft.replace(self.path)
        except OSError as error:
            rospy.logwarn_once(f"what this node knows would not survive its restart: {error}")
            for path in (draft, self.path):
                with contextlib.suppress(OSError):
                    path.unlink()
