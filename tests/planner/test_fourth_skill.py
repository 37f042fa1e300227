"""A skill that is registered from outside the packages is planned, carried out, recorded and checked."""

import json
import runpy

import pytest

from namo_core.errors import InputError, InvalidRun
from namo_core.skills.registry import register_skill, unregister_skill
from namo_core.values.result import Outcome
from namo_sim import Settings, solve, to_record, validate_run
from support import ROOT, variant


@pytest.fixture
def pull():
    register_skill(runpy.run_path(str(ROOT / "examples" / "own_skill.py"))["PullSkill"]())
    yield
    unregister_skill("pull")


def doorway(**robot):
    """Return a scenario whose only doorway holds a box that can only be pulled."""
    box = {"size": [0.3, 0.3], "grasps": [[0.6, 0], [-0.6, 0]], "skills": ["pull"]}
    return variant("door", resolution=0.05, robot={"skills": ["pull"], **robot}, classes={"box": box})


# In a partly known room, the paper's tree ends only on an exact match of frontiers, which no straight pull gave.
@pytest.mark.parametrize(
    ("method", "robot"), [("namo", {}), ("random-tree", {"knows": "all"}), ("namo-sa", {"knows": "all"})]
)
def test_a_fourth_skill_reaches_the_goal_with_a_valid_record(pull, method, robot, tmp_path):
    scenario, settings, path = doorway(**robot), Settings(method=method), tmp_path / "run.json"
    result = solve(scenario, settings)
    assert result.outcome is Outcome.REACHED
    path.write_text(json.dumps(to_record(scenario, settings, result)))
    record = json.loads(path.read_text())
    assert {action["type"] for action in record["actions"]} == {"move", "pull"}
    validate_run(scenario, record)


def test_the_skills_own_check_judges_its_records(pull):
    scenario = doorway()
    record = json.loads(json.dumps(to_record(scenario, Settings(), solve(scenario))))
    next(action for action in record["actions"] if action["type"] == "pull")["path"][-1][1] += 0.5
    with pytest.raises(InvalidRun, match="not pulled straight back"):
        validate_run(scenario, record)


def test_the_skill_is_unknown_unless_it_is_registered():
    with pytest.raises(InputError, match="any of lift, push, haul, such"):
        doorway()
