"""Generated houses. Their h_min is checked in continuous geometry, with none of the generator's reasoning."""

import hashlib
import json
import math
from itertools import count

import pytest
import shapely
import yaml

from bench.geometry import Floor, check_witness
from namo_core.errors import InputError
from namo_sim.cli import main
from namo_sim.files import load_scenario, parse_scenario
from namo_sim.generate import generate_house
from namo_sim.generate.house import draw_house
from support import SCENARIOS, WAFFLE


def fewest_removals(scenario):
    """A lower bound on relocations: a breadth-first search in a world that is easier in every way.

    Boxes vanish when grasped, those that stand askew are gone from the start, and the robot is as small and
    reaches as far as the validator's tolerances allow.
    """
    floor, goal = Floor(scenario, scenario.task.robot.radius - 0.015), scenario.task.goal
    states = {frozenset(item for item in scenario.objects if abs(math.sin(2 * item.pose.yaw)) < 1e-4)}
    for removals in count():
        following = set()
        for standing in states:
            reach = floor.around(scenario.start.point, standing)
            if reach.distance(shapely.Point(goal.center)) <= goal.radius + 0.03:
                return removals
            for item in standing:
                if reach.distance(shapely.MultiPoint(item.grasp_points)) <= 0.03:
                    following.add(standing - {item})
        assert following, "there is no way at all"
        states = following


@pytest.mark.parametrize("name", ["access", "joint", "case2", "practice/house_a"])
def test_the_search_finds_the_known_h_min_of_shipped_scenarios(name):
    scenario = load_scenario(SCENARIOS / f"{name}.yaml")
    assert fewest_removals(scenario) == scenario.h_min


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_has_fewer_relocations_than_h_min(seed):
    scenario = parse_scenario(generate_house(seed))
    assert fewest_removals(scenario) == scenario.h_min


@pytest.mark.parametrize("seed", range(12))
def test_the_witness_reaches_the_goal_with_h_min_relocations(seed):
    check_witness(parse_scenario(generate_house(seed)), draw_house(seed).witness)


@pytest.mark.parametrize("seed", range(100, 110))
def test_a_house_has_30_to_40_boxes_that_touch_nothing_and_both_dependencies(seed):
    scenario = parse_scenario(generate_house(seed))
    boxes = shapely.polygons([item.footprint for item in scenario.objects])
    fixed = shapely.union_all(shapely.polygons([item.outline for item in scenario.fixed]))
    gaps = [a.distance(b) for index, a in enumerate(boxes) for b in boxes[:index]]
    assert 30 <= len(boxes) <= 40 and 3 <= scenario.h_min <= 6
    assert min(gaps) > 0.1 and shapely.distance(boxes, fixed).min() > 0.05
    assert any(gap == pytest.approx(0.125, abs=1e-3) for gap in gaps), "a joint pair"
    stands = shapely.MultiPoint([point for item in scenario.objects for point in item.grasp_points])
    assert any(gap == pytest.approx(0.22, abs=1e-3) for gap in shapely.distance(boxes, stands)), "a cover"


def test_seeds_give_the_same_houses_on_every_python():
    houses = [generate_house(seed) for seed in range(20)]
    assert len({json.dumps(house["fixed"]) for house in houses}) == 20
    assert hashlib.sha256(json.dumps(houses).encode()).hexdigest()[:16] == "403c90136ee0b0e4"


@pytest.mark.parametrize("seed", [-1, 1.5, "1", None, True])
def test_a_seed_is_a_whole_number(seed):
    with pytest.raises(InputError, match="seed"):
        generate_house(seed)


def test_the_command_prints_a_house_or_writes_a_file_or_a_folder(tmp_path, capsys):
    assert main(["generate", "--seed", "7"]) == 0
    printed = capsys.readouterr().out
    assert yaml.safe_load(printed) == generate_house(7)
    assert main(["generate", "--seed", "7", "--out", str(tmp_path / "one.yaml")]) == 0
    assert main(["generate", "--seed", "6", "--count", "2", "--out", str(tmp_path / "set")]) == 0
    assert (tmp_path / "one.yaml").read_text() == (tmp_path / "set" / "house_7.yaml").read_text() == printed
    assert load_scenario(tmp_path / "set" / "house_6.yaml") == parse_scenario(generate_house(6))


@pytest.mark.parametrize("words", [["--count", "2"], ["--count", "0"], ["--seed", "-1"]])
def test_the_command_refuses_bad_flags(words):
    assert main(["generate", *words]) == 2


@pytest.mark.parametrize("footprint", [WAFFLE.footprint, str([list(corner) for corner in WAFFLE.footprint])])
def test_a_footprint_replaces_the_disc_in_the_same_house(footprint):
    for_a_disc = parse_scenario(generate_house(3, skills="push"))
    house = parse_scenario(generate_house(3, skills="push", footprint=footprint))
    assert (house.task.robot.footprint, house.h_min) == (WAFFLE.footprint, None)
    assert (house.fixed, house.objects, house.start) == (
        for_a_disc.fixed,
        for_a_disc.objects,
        for_a_disc.start,
    )
