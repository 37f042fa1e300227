"""A stock robot in someone else's world, and how its pushes are judged."""

import pytest
from defusedxml.ElementTree import fromstring, parse

from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, PUSH, Grasp
from namo_core.values.snapshot import Load
from namo_core.values.steps import RobotStep, StepKind, StepRequest
from namo_gazebo.foreign_world import extend_world
from namo_gazebo.robot import describe_stock_robot
from namo_gazebo.scoring import Body, PushWatch, StepJudge
from namo_gazebo.trials import main
from namo_sim.files import load_scenario
from support import ROOT, room

SCENARIOS = sorted((ROOT / "namo_gazebo" / "scenarios").glob("*.yaml"))
WEST = ROOT / "namo_gazebo" / "scenarios" / "house_west_side.yaml"
WORLD = """<sdf version="1.4"><world name="theirs"><include><uri>model://their_house</uri></include>
    <physics type="ode"><max_step_size>0.002</max_step_size></physics></world></sdf>"""
ROBOT = '<model><link name="base"><collision name="hull"/></link><plugin name="drive"/></model>'
URDF = """<robot>
    <gazebo reference="wheel_left_link"><mu1>0.1</mu1><mu2>0.1</mu2><kp>5</kp></gazebo>
    <gazebo reference="wheel_right_link"><mu1>0.1</mu1><mu2>0.1</mu2><kp>5</kp></gazebo>
    <gazebo reference="caster"><mu1>0.1</mu1></gazebo>
    <gazebo><sensor type="depth"><camera>
    <image><width>1920</width><height>1080</height></image></camera></sensor></gazebo>
    </robot>"""


def extended(folder, text=WORLD):
    (folder / "theirs.world").write_text(text)
    return parse(
        extend_world(folder / "theirs.world", load_scenario(WEST), folder, fromstring(ROBOT), 2, False)
    )


def test_a_foreign_world_keeps_its_models_and_step_and_gets_the_robot_and_the_carton(tmp_path):
    world = extended(tmp_path).find("world")
    assert [uri.text for uri in world.findall("include/uri")] == [
        "model://their_house",
        f"file://{tmp_path}/robot",
    ]
    assert world.findtext("physics/max_step_size") == "0.002"
    assert float(world.findtext("physics/real_time_update_rate")) == 1000
    robot, carton = parse(tmp_path / "robot" / "model.sdf").find("model"), world.find("model")
    assert (
        robot.findtext("pose").split()[:2] == ["-3.0", "1.0"]
        and robot.findtext("plugin/robotNamespace") == "/"
    )
    masks = [int(mask.text) for model in (robot, carton) for mask in model.iter("collide_bitmask")]
    hull, robot_probe, box, carton_probe = masks
    assert hull & box and not (robot_probe | carton_probe) & hull and not robot_probe & carton_probe


@pytest.mark.parametrize(
    "text, cause", [("<sdf><model/></sdf>", "has no <world>"), ("<sdf", "not valid XML")]
)
def test_a_file_that_is_no_world_is_named(text, cause, tmp_path):
    with pytest.raises(InputError, match=rf"theirs\.world: {cause}"):
        extended(tmp_path, text)


def test_trials_name_a_missing_world(tmp_path, capsys):
    assert main([str(WEST), "--world", "nowhere.world", "--out", str(tmp_path)]) == 2
    assert "nowhere.world: no such file" in capsys.readouterr().err


def test_the_stock_model_changes_only_in_its_wheels_and_its_camera():
    robot = fromstring(describe_stock_robot(URDF, 640, 2.0))
    leaves = [(each.tag, each.text) for each in robot.iter() if not len(each)]
    wheel = [("mu1", "1.0"), ("mu2", "1.0"), ("kp", "5")]
    assert leaves == [
        *wheel,
        *wheel,
        ("mu1", "0.1"),
        ("width", "640"),
        ("height", "360"),
        ("update_rate", "2.0"),
    ]


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_the_shipped_scenarios_open_in_their_worlds_coordinates(path):
    scenario = load_scenario(path)
    assert scenario.grid.origin.x < 0 and len(scenario.objects) == 1


@pytest.mark.parametrize(
    "steps, expected",
    [
        ([(0, 1.0), (1.1, None), (1.11, None)], []),
        ([(0, None), (0.1, None)], ["carton moved 0.10 m outside a push"]),
        ([(0, 1.0), (1.4, None)], ["a push took carton 0.40 m further than planned"]),
    ],
)
def test_a_carton_may_move_only_in_a_push_and_about_as_far_as_planned(steps, expected):
    watch = PushWatch(load_scenario(WEST))
    for metres, planned in steps:
        watch.begin_step({"object_carton": Body(-6.31, 0.93 - metres)}, planned)
    assert watch.faults == expected


def request_for(kind, skill, believed):
    """Return a step for a carton that is 1 m ahead of the robot, which believes that it is at (`believed`, 2)."""
    carton = load_scenario(WEST).objects[0].at(Pose(believed + 1, 2))
    step = RobotStep(kind, target=Load(carton, Grasp(skill, 0)), to=Pose(believed + 1.5, 2))
    snapshot = room(robot=(believed, 2))
    assert snapshot.pose.yaw == 0
    return StepRequest(step, snapshot)


@pytest.mark.parametrize(
    "kind, skill, true_x, expected",
    [
        (StepKind.MANIPULATE, PUSH, -7.31, []),
        (StepKind.MANIPULATE, PUSH, -8, ["it tried to push something at (-7.00, 0.93) that is no object"]),
        (StepKind.GRASP, LIFT, -8, ["it tried to grasp something at (-7.00, 0.93) that is no object"]),
        (StepKind.RELEASE, LIFT, -8, []),
    ],
)
def test_the_aim_of_a_grasp_or_a_push_is_judged_from_the_true_pose(kind, skill, true_x, expected):
    judge = StepJudge(load_scenario(WEST))
    judge.begin_step(request_for(kind, skill, 1), Pose(true_x, 0.93), {"object_carton": Body(-6.31, 0.93)})
    assert judge.faults == expected


def test_the_planned_length_of_a_push_is_taken_from_its_step():
    judge, robot = StepJudge(load_scenario(WEST)), Pose(-7.31, 0.93)
    judge.begin_step(request_for(StepKind.MANIPULATE, PUSH, 1), robot, {"object_carton": Body(-6.31, 0.93)})
    judge.begin_step(
        StepRequest(RobotStep(StepKind.DRIVE), room()), robot, {"object_carton": Body(-5.71, 0.93)}
    )
    assert judge.faults == []
    assert judge.pushes.worst_overshoot == pytest.approx(0.1)
