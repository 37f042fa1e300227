"""What the audit log says of relocations in the simulator, however they end."""

import math
import time
from dataclasses import replace

import pytest

from namo_core.configuration.sections import Audit
from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome
from namo_decision.audit.entries import RelocationStatus
from namo_decision.audit.history import history_of
from namo_decision.audit.log import AuditLog
from namo_decision.audit.reader import read_log
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim.robot import EmbeddedRobot, perception_model
from namo_sim.world.true_world import TrueWorld
from support import variant

SCENARIOS = {"lift": "door", "push": "push_door", "haul": "haul_back"}


class Robot(EmbeddedRobot):
    """Calls `on_snapshot` whenever the decision looks at the map, as it does all through a relocation."""

    def __init__(self, scenario, path):
        world = TrueWorld(scenario)
        super().__init__(world, perception_model(world, None, 0, time.perf_counter))
        self.true, self.path, self.on_snapshot = world, path, lambda: None
        self.restart()

    def restart(self):
        self.audit = AuditLog.open(Audit(path=str(self.path)), self.now, "test", "map")

    def snapshot(self):
        self.on_snapshot()
        return super().snapshot()

    def run(self):
        ports = Ports(self, make_planner(Settings(), None), self)
        return run_task(self.true.scenario.task, ports, Settings(), audit=self.audit)

    def relocations(self):
        return history_of(read_log(self.path)).relocations

    def object_pose(self):
        world = self.true
        return (world.hitch.load_at(world.pose) if world.hitch else world.listed[0]).pose

    def when_under_way(self, act):
        """Call `act` once, when the first object has been lifted, or has gone a decimetre over the floor."""
        world, origin = self.true, self.object_pose().point

        def check():
            if (world.load and not world.hitch) or math.dist(self.object_pose().point, origin) > 0.1:
                self.on_snapshot = lambda: None
                act()

        self.on_snapshot = check


def cancel():
    raise Cancelled("the goal was cancelled")


@pytest.fixture
def robot(skill, tmp_path):
    return Robot(variant(SCENARIOS[skill], resolution=0.05), tmp_path / "audit.jsonl")


@pytest.mark.parametrize("skill", SCENARIOS)
def test_a_relocation_is_logged_before_it_ends_and_then_with_both_poses(robot, skill):
    item, meanwhile = robot.true.listed[0], []
    robot.when_under_way(lambda: meanwhile.extend(robot.relocations()))
    assert robot.run().relocations == 1
    assert [(each.start.object, each.end) for each in meanwhile] == [(item.id, None)]
    (end,) = [each.end for each in robot.relocations()]
    assert (end.class_name, end.skill, end.status) == (item.kind.name, skill, RelocationStatus.DONE)
    assert (*end.origin, *end.to) == pytest.approx((*item.pose, *robot.true.objects[item.id].pose), abs=1e-3)


@pytest.mark.parametrize(
    "skill, status", [("push", RelocationStatus.CUT_SHORT), ("haul", RelocationStatus.INTERRUPTED)]
)
def test_a_cancelled_relocation_is_logged_as_far_as_it_got(robot, status):
    robot.when_under_way(cancel)
    assert robot.run().outcome is Outcome.CANCELLED
    (relocation,) = robot.relocations()
    assert relocation.end.status is status
    assert relocation.reached == pytest.approx(robot.object_pose(), abs=1e-3)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("skill", ["lift", "haul"])
def test_a_load_that_the_next_goal_puts_down_is_one_relocation(robot, restarts):
    item = robot.true.listed[0]
    robot.when_under_way(cancel)
    robot.run()
    if restarts:
        robot.restart()
    assert robot.run().outcome is Outcome.REACHED
    first, *later = robot.relocations()
    assert first.end.status in (RelocationStatus.DONE, RelocationStatus.CUT_SHORT)
    assert first.start.origin == pytest.approx(item.pose, abs=1e-3)
    stood_at = later[0].start.origin if later else robot.true.objects[item.id].pose
    assert first.reached == pytest.approx(stood_at, abs=1e-3)


@pytest.mark.parametrize("skill", ["haul"])
def test_a_load_that_was_let_go_between_two_goals_is_logged_where_the_map_has_it(robot):
    robot.when_under_way(cancel)
    robot.run()
    pose = robot.release(robot.true.load, robot.object_pose())
    robot.run()
    first = robot.relocations()[0]
    assert (first.end.status, first.reached) == (RelocationStatus.CUT_SHORT, pytest.approx(pose, abs=1e-3))


@pytest.mark.parametrize("skill", ["lift", "push"])
def test_a_try_at_a_stuck_object_is_logged_as_not_moved(skill, tmp_path):
    scenario = variant(SCENARIOS[skill], resolution=0.05)
    robot = Robot(replace(scenario, stuck=(scenario.objects[0].id,)), tmp_path / "audit.jsonl")
    assert robot.run().relocations == 0
    assert [each.end.status for each in robot.relocations()] == [RelocationStatus.NOT_MOVED]
