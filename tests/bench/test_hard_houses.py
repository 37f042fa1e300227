"""Hard houses: their structure, their solution and their lower bound. NAMO_TEST_HOUSES asks for more of them."""

import hashlib
import json
import os
from itertools import product

import numpy as np
import pytest
import shapely

from bench.geometry import Floor, check_witness
from namo_core.values.geometry import Pose
from namo_sim.cli import main
from namo_sim.generate import generate_house, generated_scenario
from namo_sim.generate.hard import draw_hard_house
from support import valid_run

SEEDS = range(int(os.environ.get("NAMO_TEST_HOUSES", "3")))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_witness_reaches_the_goal_with_h_min_relocations(seed):
    check_witness(generated_scenario(seed, hard=True), draw_hard_house(seed).witness)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_doorway_costs_what_it_is_said_to_from_each_side(seed):
    """With nothing else in the house, boxes that vanish, and all the validator's slack."""
    scenario, house = generated_scenario(seed, hard=True), draw_hard_house(seed)
    by_pose = {item.pose: item for item in scenario.objects}
    for blockage, side in product(house.blockages, (0, 1)):
        frame = Pose(*blockage.doorway.center, (blockage.doorway.axis + 2 * (1 - side)) * np.pi / 2)
        ends = [shapely.LineString([frame.to_world((0, y * hand)) for y in (0.5, 9)]) for hand in (-1, 1)]
        walls = shapely.union_all(shapely.buffer(ends, 0.08, cap_style="flat"))
        floor, here = Floor(scenario, 0.285), frame.to_world((4, 4))
        floor.empty = shapely.Point(frame.point).buffer(7) - walls.buffer(floor.radius, 4)
        states, removals = {frozenset(map(by_pose.get, blockage.boxes))}, 0
        while True:
            reaches = {standing: floor.around(here, standing) for standing in states}
            if any(reach.contains(shapely.Point(frame.to_world((-4, 4)))) for reach in reaches.values()):
                break
            states = {
                standing - {item}
                for standing, reach in reaches.items()
                for item in standing
                if reach.distance(shapely.MultiPoint(item.grasp_points)) <= 0.03
            }
            removals += 1
            assert states
        assert removals == len(blockage.to_move[side])


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 3])
def test_the_crate_fits_only_where_it_blocks_the_doorway_or_every_box_of_the_closet_stands(seed):
    scenario, store = generated_scenario(seed, hard=True), draw_hard_house(seed).store
    by_pose, solid = (
        {item.pose: item for item in scenario.objects},
        shapely.union_all([shapely.box(*r) for r in store.shelves]),
    )
    crate, door = by_pose[store.crate], by_pose[store.last]
    closet = shapely.polygons([by_pose[step.box].footprint for step in store.steps[:-1]])
    length = store.last.to_local(store.steps[-1].to).x + 0.4
    poses = product(np.arange(0.5, length, 0.04), np.arange(-0.32, 0.33, 0.04), np.arange(12) * np.pi / 24)
    shapes = shapely.polygons([crate.at(store.last.compose(Pose(*pose))).footprint for pose in poses])
    shapely.prepare(solid)
    fitting = shapes[~shapely.intersects(solid, shapely.buffer(shapes, -0.01, join_style="mitre"))]
    bars = shapely.distance(fitting, shapely.Point(door.grasp_points[0])) < 0.25
    displaces = shapely.intersects(fitting[:, None], closet).all(axis=1)
    assert bars.any() and displaces.any() and (bars | displaces).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_house_has_a_chain_on_its_route_and_doorways_that_lead_nowhere(seed):
    scenario, house = generated_scenario(seed, hard=True), draw_hard_house(seed)
    moved = {step.box for step in house.witness}
    assert any(
        each.chain(side) >= 3 and moved >= set(each.boxes) for each in house.blockages for side in (0, 1)
    )
    assert len(house.cupboards) == 2
    for doorway in house.cupboards:
        plugged = Floor(scenario, 0.02)
        plugged.empty -= shapely.Point(doorway.point).buffer(0.6)
        assert plugged.around(doorway.to_world((0.65, 0)), []).area < 2.5
    floor = Floor(scenario, scenario.task.robot.radius)
    assert floor.around(scenario.start.point, scenario.objects).area < 3
    shapes = shapely.polygons([item.footprint for item in scenario.objects])
    assert (
        shapely.distance(
            shapes, shapely.union_all(shapely.polygons([f.outline for f in scenario.fixed]))
        ).min()
        > 0.04
    )
    assert shapely.intersects(shapes[:, None].copy(), shapes).sum() == len(shapes)


def test_seeds_give_the_same_houses_on_every_python():
    houses = [generate_house(seed, hard=True) for seed in range(9)]
    assert hashlib.sha256(json.dumps(houses).encode()).hexdigest()[:16] == "db8692645e6b2bc8"


def test_namo_makes_room_for_the_crate_before_it_moves_it():
    result = valid_run(generated_scenario(2, hard=True))
    moved = [action.object_id[0] for action in result.actions if hasattr(action, "object_id")]
    assert result.outcome.value == "reached" and moved[:4] == ["b", "b", "c", "b"]


def test_the_commands_take_hard_houses(tmp_path, capsys):
    assert main(["generate", "--hard"]) == 0 and "name: hard_0" in capsys.readouterr().out
    assert main(["bench", "--houses", "1", "--hard", "--methods", "namo", "--out", str(tmp_path)]) == 0
    assert "hard houses 0 to 0" in capsys.readouterr().out
    assert [main(words) for words in (["generate", "--hard", "--skills", "push"], ["bench", "--hard"])] == [
        2,
        2,
    ]
