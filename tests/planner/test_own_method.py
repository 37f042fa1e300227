"""A user's own solver, placer and decision rule: the example works, and invalid answers move nothing."""

import json
import math
import sys
from types import SimpleNamespace

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.actions import PlanRequest
from namo_planner.extension import Placement
from namo_planner.methods import make_planner
from namo_planner.session import PlanningSession
from namo_sim import Outcome, solve, to_record, validate_run
from namo_sim.cli import main
from support import ROOT, box, room, task, variant

DOORWAY = ((2.92, 0, 3.08, 1.5), (2.92, 2.5, 3.08, 4))
TWO_DOORWAYS = [{"rect": [2.92, 0, 3.08, 1.5]}, {"rect": [2.92, 2.5, 3.08, 3]}]


@pytest.fixture
def own(monkeypatch):
    """Gives the settings of a method that has these parts."""

    def settings(**parts):
        monkeypatch.setitem(sys.modules, "mine", SimpleNamespace(method=SimpleNamespace(**parts)))
        return Settings("mine:method", iterations=5)

    return settings


@pytest.fixture
def door():
    return variant("door", resolution=0.05)


def blocked_door():
    return PlanRequest(room(DOORWAY, (box("a", 3, 2),), robot=(1, 2)), task(goal=(5, 2)))


@pytest.mark.parametrize(
    ("name", "scenario"),
    [("BestFirst", "access"), ("BestFirst", "push_door"), ("Nearby", "joint"), ("ThreeMetres", "joint")],
)
def test_each_example_reaches_the_goal_in_a_valid_run(monkeypatch, name, scenario):
    monkeypatch.syspath_prepend(ROOT / "examples")
    world, settings = variant(scenario, resolution=0.05), Settings(f"own_method:{name}")
    result = solve(world, settings)
    assert (result.outcome, result.invalid_plans) == (Outcome.REACHED, 0)
    assert validate_run(world, to_record(world, settings, result)).relocations >= world.h_min


def test_the_planner_node_returns_a_valid_plan_as_it_was_given(own):
    settings = own(solve=lambda state: [Placement("a", (1.5, 0.7))])
    plan = PlanningSession(settings).plan(blocked_door(), settings, True, lambda *_: None)
    assert [each.manipulation.to[:2] for each in plan.relocations] == [(1.5, 0.7)]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([Placement("a", (3, 1))], "step 1: no usable grasp takes a to (3.00, 1.00"),
        ([Placement("a", (1.5, 0.7), skill="push")], "has skill='push' and grasp=None; it has lift 1"),
        ([Placement("a", (1.5, 0.7), grasp=(0.5, 0))], "is not an index"),
        ([Placement(box("a", 3, 2), (1.5, 0.7))], "object_id is of type MapObject"),
        ([Placement("a", (1e308, 1))], "would leave the map"),
        ([Placement("a", (1.5, 0.7)), Placement("z", (1, 1))], "step 2: 'z' is not the id"),
        ([Placement("a", (3, 2))], "cannot drive to the target"),
        ([Placement("a", (math.nan, 1e300))], "would leave the map"),
        ([Placement("a", "here")], "is not (x, y, yaw)"),
        ([("a", (1.5, 0.7))], "is not a namo_planner.extension.Placement"),
        (Placement("a", (1.5, 0.7)), "of type Placement, and not a list"),
    ],
)
def test_an_invalid_plan_is_rejected_counted_and_logged(own, caplog, answer, cause):
    planner = make_planner(own(solve=lambda state: answer))
    for _ in range(2):
        plan = planner.plan(blocked_door())
        assert (plan.found, plan.relocations, plan.invalid_plans) == (False, (), 1)
    assert cause in caplog.text


def test_each_invalid_placement_is_counted_and_only_the_first_are_logged(own, caplog):
    plan = make_planner(own(place=lambda state, item: Placement(item.id, (3, 1)))).plan(blocked_door())
    assert (plan.found, plan.invalid_plans, len(caplog.records)) == (False, 5, 3)


def test_the_command_reports_invalid_plans_and_moves_nothing(own, tmp_path, capsys):
    method = own(solve=lambda state: [Placement("b01", (3, 1))]).method
    assert main(["run", "door", "--method", method, "--out", str(tmp_path / "run.json")]) == 1
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["method"], record["relocations"]) == (method, 0) and record["invalid_plans"] > 0
    assert f"invalid plans: {record['invalid_plans']}," in capsys.readouterr().out


@pytest.mark.parametrize(
    ("decide", "relocations"),
    [
        (lambda choice: choice.detour_path, 0),
        (lambda choice: choice.clearing_path, 1),
        (lambda choice: [(5, 2)], 1),
    ],
)
def test_a_rule_chooses_between_moving_an_object_and_going_round(own, decide, relocations):
    robot = {"start": [1, 2], "radius": 0.3, "knows": "all"}
    result = solve(variant("door", resolution=0.05, fixed=TWO_DOORWAYS, robot=robot), own(decide=decide))
    assert (result.outcome, result.relocations, result.invalid_plans) == (Outcome.REACHED, relocations, 0)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ([(3, 1.2), (5, 2)], "too near to an obstacle"),
        ([(2, 2)], "does not end in the goal"),
        ([(1e308, 1), (5, 2)], "leaves the map"),
        ((), "is empty"),
        (7, "not a list"),
    ],
)
def test_method_namo_decides_in_place_of_an_invalid_path(own, door, caplog, path, cause):
    result = solve(door, own(decide=lambda choice: path))
    assert result.outcome is Outcome.REACHED and result.invalid_plans > 0 and cause in caplog.text


@pytest.mark.parametrize(
    ("method", "cause"), [("nowhere:Mine", "No module named"), ("math:sqrt", "solve, place or decide")]
)
def test_a_method_that_cannot_be_loaded_is_refused(door, method, cause):
    with pytest.raises(InputError, match=f"method: .*{cause}"):
        solve(door, Settings(method))


def test_an_attribute_that_is_no_method_is_no_part_of_the_planner(own):
    assert not make_planner(own(solve=lambda state: None, place="kitchen")).plan(blocked_door()).found


def nonsense(question):
    return "no such box"


def test_the_record_names_the_guide_that_ran_and_counts_its_invalid_answers(door, caplog):
    settings = Settings("namo-llm", r=3.0, base_url="http://me:secret@localhost/v1?key=secret")
    record = to_record(door, settings, solve(door, settings, guide=nonsense))
    assert record["guide"] == f"{__name__}:nonsense"
    assert record["invalid_answers"] > 0 and "'no such box' is not the id" in caplog.text
    assert Settings(**record["settings"]) == Settings(
        "namo-llm", record["guide"], p_rand=0.2, p_obs=0.8, r=3.0, base_url="http://localhost/v1"
    )
    assert len(record["version"].partition("+")[2]) == 16


def test_a_guide_without_an_opinion_gives_no_invalid_answer(door):
    assert solve(door, Settings("namo-llm"), guide=lambda question: None).invalid_answers == 0
