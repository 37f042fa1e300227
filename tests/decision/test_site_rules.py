"""Whole runs with keep-out and keep-clear zones."""

import time
from dataclasses import replace

import pytest
import shapely

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal
from namo_core.values.zones import Zone, Zones
from namo_decision.context import Context
from namo_decision.layers.stack import LayerStack
from namo_decision.layers.zones import ZoneLayer
from namo_decision.loop import OuterLoop
from namo_decision.recorder import RunRecorder
from namo_planner.methods import make_planner
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import corners, variant

EXIT = (3.3, 1.2, 4.6, 2.8)


def zone(name, rect):
    return Zone(name, (corners(*rect),))


class Site:
    """The room of `door` with some zones, and a robot that keeps its map and its layers from goal to goal."""

    def __init__(self, zones, **changes):
        self.scenario = variant("door", resolution=0.05, **changes)
        self.robot = EmbeddedRobot(TrueWorld(self.scenario))
        self.layers = LayerStack(Settings(), zones=ZoneLayer(zones))

    def run(self):
        ports, recorder = (
            Ports(self.robot, make_planner(Settings()), self.robot),
            RunRecorder(time.perf_counter),
        )
        self.loop = OuterLoop(Context(self.scenario.task, ports, Settings(), None, recorder, self.layers))
        return self.loop.run()

    def once_in_exit(self, act):
        """Call `act` at the first sensor reading with the carton well inside the keep-clear zone."""
        sense = self.robot.sense

        def sense_and_act():
            sense()
            if self.robot.perception.layers.objects and self.robot.world.objects["c1"].pose.x > 3.9:
                self.robot.sense = sense
                act()

        self.robot.sense = sense_and_act

    @property
    def carton_is_in_exit(self):
        return shapely.box(*EXIT).intersects(shapely.Polygon(self.robot.world.objects["c1"].footprint))


def site_with_exit():
    return Site(
        Zones(keep_clear=(zone("exit", EXIT),)),
        size=[7, 4],
        robot={"radius": 0.22},
        goal={"center": [4, 3.3]},
        classes={"carton": {"size": [0.45, 0.45], "skills": ["push"]}},
        objects=[{"id": "c1", "class": "carton", "pose": [3, 2, 0]}],
    )


def cancel():
    raise Cancelled


@pytest.mark.parametrize(
    "rect",
    [
        (2.9, 1.4, 3.1, 2.6),
        (3.3, 0, 3.5, 4),
        (2.95, 1.95, 3.05, 2.05),
        (2.9, 1.5, 3.1, 2.1),
        (4.8, 1.8, 5.2, 2.2),
    ],
    ids=["door", "behind the door", "as small as a person", "half of the door", "goal"],
)
def test_the_zone_that_is_to_blame_is_named_and_the_robot_does_not_wait_for_it(rect):
    site = Site(Zones((zone("elsewhere", (0, 3.5, 1, 4)), zone("stairs", rect))), objects=[])
    result = site.run()
    assert (result.outcome, result.cause) == (Outcome.INFEASIBLE, Cause.KEEP_OUT_ZONE)
    assert "stairs" in result.reason and "elsewhere" not in result.reason
    assert site.robot.now() < result.distance_m / site.scenario.task.robot.speed + 10


def test_a_zone_on_the_only_grasp_point_is_named():
    result = Site(Zones((zone("rug", (2.3, 2.2, 2.5, 2.3)),))).run()
    assert result.cause is Cause.KEEP_OUT_ZONE and "rug" in result.reason


def test_a_zone_is_not_blamed_for_a_wall():
    site = Site(Zones((zone("rug", (0, 3.5, 1, 4)),)), objects=[], fixed=[{"rect": [2.9, 0, 3.1, 4]}])
    assert site.run().cause is Cause.UNREACHABLE


def test_a_robot_that_starts_in_a_zone_leaves_it_and_stays_out():
    rect = (0, 1.2, 2, 2.2)
    result = Site(Zones((zone("wet floor", rect),)), objects=[]).run()
    inside = shapely.LineString(result.actions[0].path).intersection(shapely.box(*rect).buffer(0.28))
    assert result.outcome is Outcome.REACHED and inside.length < 0.55


def test_a_robot_with_no_way_out_of_a_zone_says_so():
    result = Site(Zones((zone("hall", (0, 0, 3, 4)),))).run()
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, Cause.KEEP_OUT_ZONE)


def test_a_cancel_says_what_it_leaves_in_a_zone_and_the_next_goal_takes_that_out():
    site = site_with_exit()
    site.once_in_exit(cancel)
    cancelled = site.run()
    (left,) = cancelled.left_in_zones
    assert (left.item.pose, left.zone) == (site.robot.world.objects["c1"].pose, "exit")
    assert cancelled.outcome is Outcome.CANCELLED and str(left) in cancelled.reason

    reached = site.run()
    assert (reached.outcome, reached.left_in_zones) == (Outcome.REACHED, ())
    assert not site.carton_is_in_exit


def test_a_new_goal_lets_a_push_go_on_until_the_carton_is_out_of_the_zone():
    site, back = site_with_exit(), Goal(Point(1, 2))

    def send_back():
        assert site.loop.serves(back)
        site.loop.retarget(replace(site.scenario.task, goal=back))

    site.once_in_exit(send_back)
    assert site.run().relocations == 1
    assert back.contains(site.robot.world.pose) and not site.carton_is_in_exit
