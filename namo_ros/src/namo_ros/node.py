"""Starting a node: parameters, background threads and diagnostics."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
import time
import xmlrpc.client
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Callable, Iterator

import rospy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from namo_core.configuration.config import Config, parse_config
from namo_core.errors import InputError, NamoError
from namo_core.runtime.health import Health


class _TolerantHandler(logging.Handler):
    """Drops the records that another handler cannot write.

    rospy's console handler raises the error into the code that logs, as when the console goes to a full disk.
    """

    def __init__(self, handler: logging.Handler) -> None:
        super().__init__(handler.level)
        self._handler = handler

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            self._handler.handle(record)


def read_config() -> Config:
    """Return the parameters under `namo/`. Raises InputError."""
    try:
        return parse_config(rospy.get_param("namo", {}))
    except InputError as error:
        raise InputError(f"parameters under {rospy.resolve_name('namo')}: {error}") from None


def keep_parameter(key: str, value: object) -> None:
    """Store a value that is to survive a restart of this node. The node works on if the master has gone."""
    with suppress(OSError, xmlrpc.client.Error, rospy.ROSException):
        rospy.set_param(key, value)


def run_node(name: str, start: Callable[[Config], object]) -> None:
    """Run until shutdown. A NamoError during `start` ends the process with its message and status 2."""
    try:
        with while_up():
            _run(name, start)
    except NamoError as error:
        if rospy.core.is_shutdown_requested():
            return
        rospy.logfatal("%s", error)
        sys.exit(2)


def _run(name: str, start: Callable[[Config], object]) -> None:
    rospy.init_node(name)
    rosout = logging.getLogger("rosout")
    rosout.handlers = [_TolerantHandler(handler) for handler in rosout.handlers]
    # rospy shows only its own logger's records; those of our logic would stay in a file.
    for package in ("namo_core", "namo_decision", "namo_execution", "namo_mapping", "namo_planner"):
        for handler in rosout.handlers:
            logging.getLogger(package).addHandler(handler)
    start(read_config())
    rospy.spin()


@contextmanager
def while_up() -> Iterator[None]:
    """Ignore ROS errors in a block during shutdown, when topics close under the node's threads."""
    try:
        yield
    except rospy.ROSException:
        if not rospy.core.is_shutdown_requested():
            raise


def end_launch(reason: str) -> None:
    """End the launch as Ctrl-C would. If a required node just exits, roslaunch reports that in red as a death."""
    with suppress(OSError):
        if b"roslaunch" in b" ".join(Path(f"/proc/{os.getppid()}/cmdline").read_bytes().split(b"\0")[:2]):
            os.kill(os.getppid(), signal.SIGINT)
            return
    rospy.signal_shutdown(reason)


def every(seconds: float, call: Callable[[], None]) -> None:
    """Repeat a call by the wall clock. rospy.Timer stops with a paused clock, and dies when that is reset."""

    def repeat() -> None:
        while not rospy.is_shutdown():
            with while_up():
                call()
            time.sleep(seconds)

    threading.Thread(target=repeat, daemon=True).start()


def publish_health(health: Callable[[], Health]) -> None:
    """Publish what `health` returns on /diagnostics, once a second."""
    publisher = rospy.Publisher("/diagnostics", DiagnosticArray, queue_size=1)

    def publish() -> None:
        level, message, values = health()
        pairs = [KeyValue(key, str(value)) for key, value in values.items()]
        status = DiagnosticStatus(int(level), rospy.get_name().lstrip("/"), message, "namo", pairs)
        publisher.publish(rospy.Header(stamp=rospy.Time.now()), [status])

    every(1.0, publish)
