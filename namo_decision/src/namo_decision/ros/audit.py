"""Opening the decision node's audit log."""

from __future__ import annotations

from pathlib import Path

import rospkg
import rospy

from namo_core.configuration.config import Config
from namo_decision.audit.log import AuditLog
from namo_ros.node import every

_FLUSH_PERIOD_S = 1.0


def open_audit_log(config: Config) -> AuditLog:
    """Return the audit log, which a thread keeps flushing. Robots in different namespaces get different files."""
    folder = Path(rospkg.get_ros_home(), rospy.get_namespace().strip("/"))
    audit = AuditLog.open(config.audit, rospy.get_time, rospy.get_name(), config.frames.map, folder)
    every(_FLUSH_PERIOD_S, audit.flush)
    return audit
