"""A skill that is registered from outside is simulated, recorded, validated and drawn, with faults too."""

import pytest
from PIL import Image

import namo_sim
from namo_core.skills.registry import register_skill, skill_named, unregister_skill
from namo_core.values.actions import ManipulationAction, Move
from namo_core.values.geometry import path_length
from namo_sim.faults import parse_faults
from namo_sim.pictures.timeline import state_at

CARTON = {"size": [0.45, 0.45], "grasps": [[0.55, 0], [-0.55, 0], [0, 0.55], [0, -0.55]], "skills": ["own"]}


class OwnAction(ManipulationAction):
    """It derives from none of the built-in actions, so a test of an action's class would not recognise it."""

    skill = "own"


@pytest.fixture(params=["lift", "push", "haul"])
def own_skill(request):
    """Register a skill that moves objects as a built-in one does, so that each controller is tried."""

    def as_own(action):
        return action and OwnAction(**vars(action))

    class OwnSkill(type(skill_named(request.param))):
        name, action_type, record_type = "own", OwnAction, "own_move"

        def make_action(self, *arguments):
            return as_own(super().make_action(*arguments))

        def as_executed(self, execution):
            return as_own(super().as_executed(execution))

    register_skill(OwnSkill())
    yield skill_named("own")
    unregister_skill("own")


def scenario_for_own_skill():
    return namo_sim.parse_scenario(
        {
            "format": "namo-scenario/1",
            "size": [6, 4],
            "resolution": 0.04,
            "robot": {"start": [1, 2], "radius": 0.22, "speed": 0.2, "skills": ["own"]},
            "sensor": {"range": 3.5},
            "goal": {"center": [5, 2]},
            "classes": {"carton": CARTON},
            "fixed": [{"rect": [2.92, 0, 3.08, 1.5]}, {"rect": [2.92, 2.5, 3.08, 4]}],
            "objects": [{"id": "c1", "class": "carton", "pose": [3, 2]}],
        }
    )


@pytest.mark.parametrize("faults", [None, "hydra", "robot"])
def test_a_run_is_recorded_under_the_skills_own_type_and_is_valid(own_skill, faults, tmp_path):
    scenario, settings = scenario_for_own_skill(), namo_sim.Settings()
    result = namo_sim.solve(scenario, settings, faults=faults and parse_faults(faults))
    assert result.outcome is namo_sim.Outcome.REACHED
    assert {type(action) for action in result.actions} == {Move, OwnAction}
    namo_sim.write_record(tmp_path / "run.json", namo_sim.to_record(scenario, settings, result))
    record = namo_sim.read_record(tmp_path / "run.json")
    assert {action["type"] for action in record["actions"]} == {"move", "own_move"}
    assert namo_sim.validate_run(scenario, record).relocations == result.relocations


def test_the_object_is_drawn_where_the_skills_traits_put_it(own_skill, tmp_path):
    scenario = scenario_for_own_skill()
    result = namo_sim.solve(scenario)
    first = next(index for index, action in enumerate(result.actions) if isinstance(action, OwnAction))
    lengths = [path_length(action.path) for action in result.actions]
    halfway = state_at(scenario, result.actions, sum(lengths[:first]) + lengths[first] / 2)
    is_on_the_robot = halfway.load.pose.point == halfway.robot.point
    assert is_on_the_robot == (not own_skill.on_floor)
    namo_sim.plot_run(scenario, result, None, tmp_path / "run.png")
    assert Image.open(tmp_path / "run.png").format == "PNG"
