"""People, doors that open again, and glass."""

import json
import math
from dataclasses import replace

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError, InvalidRun
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal
from namo_decision.context import Context
from namo_decision.layers.stack import LayerStack
from namo_decision.loop import OuterLoop
from namo_decision.parameters import RetryLimits
from namo_decision.recorder import RunRecorder
from namo_planner.methods import make_planner
from namo_sim import load_scenario, solve, to_record, validate_run
from namo_sim.faults import Faults
from namo_sim.files import find_scenario
from namo_sim.robot import EmbeddedRobot
from namo_sim.scenario import FixedObstacle
from namo_sim.world.sensor import SimulatedSensor
from namo_sim.world.true_world import TrueWorld
from support import corners, needs_shared, reference_checker, variant


def among(name, *tracks, **changes):
    return variant(name, resolution=0.05, people=[{"track": track} for track in tracks], **changes)


def run(robot, layers=None, goal=None, on_progress=None, **settings):
    settings, task = Settings(**settings), robot.world.scenario.task
    task = replace(task, goal=Goal(Point(*goal))) if goal else task
    ports = Ports(robot, make_planner(settings), robot)
    return OuterLoop(
        Context(
            task, ports, settings, on_progress, RunRecorder(lambda: 0.0), layers or LayerStack(Settings())
        )
    ).run()


def run_without_bumps(scenario, **settings):
    """Valid, and with no step that the simulator had to refuse. Returns the result and the world."""
    robot = EmbeddedRobot(TrueWorld(scenario))
    result = replace(run(robot, **settings), trace=robot.world.trace)
    validate_run(scenario, to_record(scenario, Settings(), result))
    assert robot.world.bumps == 0
    return result, robot.world


@needs_shared
@pytest.mark.parametrize("faults", [None, Faults(robot=True)], ids=["clean", "noisy"])
def test_someone_in_the_only_doorway_is_waited_for(faults):
    scenario = load_scenario("person_in_door")
    record = json.loads(json.dumps(to_record(scenario, Settings(), solve(scenario, faults=faults))))
    reference_checker().check(find_scenario("person_in_door"), record)
    assert record["outcome"] == "reached" and record["trace"][-1][0] > 60


@pytest.mark.parametrize("y", [2, 1.78], ids=["in the middle", "leaning on the frame"])
def test_the_robot_waits_at_its_stopping_distance(y):
    result, world = run_without_bumps(among("person_in_door", [[0, 3, y], [70, 3, y]]))
    assert result.outcome is Outcome.REACHED
    assert min(math.dist(moment[1:], (3, y)) for moment in world.trace if moment[0] < 70) > 0.9


def test_patience_bounds_the_wait_and_only_the_first_look_proves_anything():
    result, world = run_without_bumps(among("person_in_door", [[0, 3, 2], [999, 3, 2]]), patience=30)
    assert (result.outcome, result.cause) == (Outcome.INFEASIBLE, Cause.UNREACHABLE) and 30 <= world.time < 50
    result, world = run_without_bumps(among("person_in_door", [[1, 3, 2], [999, 3, 2]]), patience=30)
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, Cause.PERSON_IN_THE_WAY) and world.time < 70


def test_someone_who_steps_into_the_doorway_or_onto_the_goal_is_waited_for():
    for place in ((3, 2), (5, 2)):
        result, world = run_without_bumps(
            among("person_in_door", [[4, *place], [80, *place]], sensor={"range": 6})
        )
        assert result.outcome is Outcome.REACHED and 80 < world.time < 115


def test_the_robot_goes_round_someone_who_stands_in_the_open():
    result, world = run_without_bumps(among("person_in_door", [[0.5, 2.4, 2], [999, 2.4, 2]], fixed=[]))
    assert result.outcome is Outcome.REACHED and world.time < 30


@pytest.mark.parametrize("when", [2.0, 3.5, 5.0])
def test_the_robot_stands_while_someone_walks_through_it(when):
    there = 1 + 0.2 * when
    tracks = [[when - 1.5, there, 0.3], [when + 1.5, there, 3.7]], [[when + 2, 5.5, 2], [when + 6, 0.5, 2]]
    assert run_without_bumps(among("person_in_door", *tracks))[0].outcome is Outcome.REACHED


@pytest.mark.parametrize("name", ["door", "push_door", "haul_back"])
def test_nothing_is_put_down_on_someone_or_driven_at_them(name):
    alone, world = run_without_bumps(among(name, [[0, 99, 99]]))
    manipulation = next(action for action in alone.actions if hasattr(action, "to"))
    held_at = next(moment[0] for moment in world.trace if math.dist(moment[1:], manipulation.path[0]) < 0.05)
    spot, begins = manipulation.to[:2], held_at - 0.5
    result, world = run_without_bumps(among(name, [[begins, *spot], [begins + 12, *spot]]))
    assert result.outcome is Outcome.REACHED and result.relocations == alone.relocations
    assert world.time > begins + 12


def test_a_trace_that_drives_into_someone_is_not_valid():
    scenario = among("person_in_door", [[0, 3, 2], [1, 3, 2]])
    record = to_record(scenario, Settings(), solve(scenario))
    with pytest.raises(InvalidRun, match="drives towards a person"):
        validate_run(among("person_in_door", [[0, 3, 2], [99, 3, 2]]), record)
    with pytest.raises(InputError, match="times that rise"):
        among("person_in_door", [[1, 3, 2], [1, 3, 2]])


def walls(*rectangles):
    return variant(
        "door",
        resolution=0.05,
        objects=[],
        h_min=0,
        sensor={"range": 1.5},
        fixed=[{"rect": list(each)} for each in rectangles],
    )


@pytest.mark.parametrize("door", [0.6, 2.0, 3.3])
def test_a_door_that_was_seen_shut_is_looked_at_again(door):
    robot, layers = EmbeddedRobot(TrueWorld(walls((2.9, 0, 3.1, 4)))), LayerStack(Settings())
    assert run(robot, layers).outcome is Outcome.INFEASIBLE
    assert run(robot, layers, (0.5, 2)).outcome is Outcome.REACHED
    opened = TrueWorld(walls((2.9, 0, 3.1, door - 0.5), (2.9, door + 0.5, 3.1, 4)))
    opened.pose = robot.world.pose
    vars(robot.world).update(vars(opened))
    robot.perception.sensor = SimulatedSensor(robot.world)
    assert run(robot, layers, patience=1).outcome is Outcome.REACHED


def behind_glass(*pane):
    """A robot that does not see one wall."""
    seen = variant("door", resolution=0.05, objects=[], h_min=0, fixed=[])
    world = TrueWorld(seen)
    robot = EmbeddedRobot(world)
    world.obstacles.walls = TrueWorld(
        replace(seen, fixed=(FixedObstacle("glass", corners(*pane)),))
    ).obstacles.walls
    robot.perception.steps = robot.perception.steps._replace(drive_m=0.05)
    robot.stops, drive = 0, robot.drive

    def counting(path, is_clear, blend=False):
        robot.stops += 1
        drive(path, is_clear)
        robot.stops -= 1

    robot.drive = counting
    return robot


@pytest.mark.parametrize("pane", [(3, 1.2, 3.02, 2.8), (3, 0, 3.02, 3), (3, 0.9, 3.02, 4)], ids=str)
def test_the_robot_goes_round_glass_and_remembers_it(pane):
    robot, layers = behind_glass(*pane), LayerStack(Settings())
    assert run(robot, layers).outcome is Outcome.REACHED and robot.stops <= 7
    robot.world.pose, robot.stops = robot.world.scenario.start, 0
    robot.take_trail()
    assert run(robot, layers).outcome is Outcome.REACHED and robot.stops <= 1


def test_glass_from_wall_to_wall_is_no_proof_and_the_reason_says_where():
    result = run(behind_glass(3, 0, 3.02, 4))
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, Cause.BASE_BLOCKED)
    assert "stopped at (3." in result.reason


def test_a_relocation_serves_the_goals_beyond_it_and_ends_before_the_next_is_taken_up():
    robot, served = EmbeddedRobot(TrueWorld(variant("door", resolution=0.05))), []
    task, settings = robot.world.scenario.task, Settings()
    loop = OuterLoop(
        Context(
            task,
            Ports(robot, make_planner(settings), robot),
            settings,
            None,
            RunRecorder(lambda: 0.0),
            LayerStack(Settings()),
        )
    )
    grasp = robot.grasp

    def retarget(*args):
        served.extend(loop.serves(Goal(Point(*each))) for each in ((5, 3.4), (1, 0.6)))
        loop.retarget(replace(task, goal=Goal(Point(5, 3.4))))
        grasp(*args)

    robot.grasp = retarget
    result = loop.run()
    assert served == [True, False] and result.relocations == 1
    assert math.dist(robot.world.pose.point, (5, 3.4)) < 0.25


def test_the_gap_beside_an_object_that_will_not_move_is_not_waited_at():
    reasons = []
    scenario = variant("stuck_only", goal={"center": [4.4, 3.4]})
    result = solve(scenario, on_progress=lambda progress: reasons.append(progress.reason))
    assert result.outcome is Outcome.INFEASIBLE and not any("waiting" in reason for reason in reasons)


@pytest.mark.parametrize("stop_distance", [0.4, 1.2])
def test_the_stopping_distance_can_be_set(stop_distance):
    scenario = among("person_in_door", [[1, 3.5, 2], [12, 3.5, 2]], fixed=[])
    robot, stops = EmbeddedRobot(TrueWorld(scenario)), []
    wait = robot.wait
    robot.wait = lambda seconds: (stops.append(robot.world.pose.x), wait(seconds))
    run(robot, stop_distance=stop_distance)
    gap = 3.5 - stops[0] - scenario.task.robot.radius - scenario.people[0].radius
    assert stop_distance - 0.2 < gap <= stop_distance  # The simulator checks the map every 0.1 m.


def test_the_robot_waits_while_someone_beside_a_wall_leaves_it_no_room():
    """The robot is in a narrow corridor when someone comes to stand against it for half a minute."""
    corridor = [{"rect": [0, 1.4, 4, 1.6]}, {"rect": [0, 2.4, 4, 2.6]}, {"rect": [0.45, 1.4, 0.65, 2.6]}]
    scenario = among("person_in_door", [[0.2, 1.4, 2], [30, 1.4, 2]], fixed=corridor)
    robot, waits = EmbeddedRobot(TrueWorld(scenario)), []
    wait = robot.wait
    robot.wait = lambda seconds: (waits.append(seconds), wait(seconds))
    assert run(robot).outcome is Outcome.REACHED
    assert Settings.patience / RetryLimits.idle_visits in waits
