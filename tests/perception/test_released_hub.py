"""A mapper plug-in for an earlier release can still use the attributes that `Hub` had then."""

import pytest

from namo_core.runtime.health import Level
from namo_core.values.geometry import Pose
from perception.fake_environment import make_service

rospy = pytest.importorskip("rospy")


@pytest.fixture
def hub():
    from namo_mapping.ros.compat import ReleasedHubAttributes

    hub = ReleasedHubAttributes()
    hub.service = make_service()
    return hub


def test_the_freshness_attributes_reach_the_service(hub):
    assert hub.service.status().level is Level.ERROR
    hub.observed = rospy.Time(99, 5)
    assert hub.observed == rospy.Time(99, 5)
    assert hub.service.status().level is Level.OK
    hub.observed, hub.always_fresh = rospy.Time(), True
    assert hub.service.status().level is Level.OK
    hub.lacks = lambda: "the map"
    assert hub.service.status().level is Level.ERROR
    hub.is_paused = lambda: True
    assert hub.service.status().level is Level.OK


def test_the_classes_the_warning_and_a_snapshot_can_be_read(hub):
    hub.service.warnings.add("a bad scan")
    assert (list(hub.classes), hub.complaint, hub.mapper) == (["box"], "a bad scan", None)
    assert hub.snapshot(Pose(1, 2)).pose == Pose(1, 2)
