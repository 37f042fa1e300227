import json
import math

import pytest
import shapely

from files.samples import SVG, changed, saved
from namo_sim import load_scenario
from namo_sim.files import svg
from support import SHARED, needs_shared, reference_checker

UPPER = "M 290,0 H 310 V 150 H 290 Z"
ROBOT = "M 100,80 120,100 100,120 80,100 Z"
SCRIBBLE = "M " + " ".join(
    f"{300 + 90 * math.cos(3 * n):.2f},{90 + 90 * math.sin(3 * n):.2f}" for n in range(300)
)


@pytest.fixture
def imported(namo, tmp_path):
    def convert(content):
        status, _, errors = namo("import", saved(tmp_path, content, "in.svg"), "--out", "out.yaml")
        assert status == 0, errors
        return load_scenario("out.yaml"), errors

    return convert


def upper_wall(scenario):
    pieces = [shapely.Polygon(item.outline) for item in scenario.fixed[:-1]]
    assert shapely.union_all(pieces).area == pytest.approx(sum(piece.area for piece in pieces))
    return shapely.union_all(pieces)


def test_centimetres_become_metres_with_y_up(imported, namo):
    scenario, errors = imported(SVG)
    assert (errors, scenario.grid.shape, scenario.grid.resolution) == ("", (80, 120), 0.05)
    assert scenario.start == pytest.approx((1, 3, math.pi / 2), abs=1e-4)
    assert (scenario.task.robot.radius, scenario.task.goal.center) == (pytest.approx(0.2, abs=1e-4), (5, 1))
    assert upper_wall(scenario).bounds == (2.9, 2.5, 3.1, 4)
    (crate,) = scenario.objects
    assert (crate.id, crate.pose) == ("crate", (3, 2, 0))
    assert sorted(crate.kind.grasps) == [(-0.6, 0), (0, -0.7), (0, 0.7), (0.6, 0)]
    status, output, _ = namo("run", "out.yaml")
    assert status == 0 and "1 relocation (crate)" in output


@pytest.mark.parametrize(
    "content",
    [
        SVG.replace("UTF-8", "UTF-16").encode("utf-16"),
        SVG.encode("utf-8-sig").replace(b"\n", b"\r\n"),
        SVG.replace("<path", "<svg:path").replace(
            "viewBox", 'xmlns:svg="http://www.w3.org/2000/svg" viewBox'
        ),
        changed(SVG, "<svg ", '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">\n<svg '),
        changed(SVG, "0 0 600 400", "0,0,6e2,400"),
        changed(
            changed(SVG, '<path id="robot_0"', '<g id="robot_0"><path d="M 0,0 H 9"/><path'),
            '80,100 Z"/>',
            '80,100 Z"/></g>',
        ),
    ],
)
def test_other_forms_of_the_file_give_the_same_scenario(imported, content):
    assert imported(content) == imported(SVG)


@pytest.mark.parametrize(
    ("data", "area"),
    [
        ("M 200,0 400,100 400,0 200,100 Z", 1),  # crosses itself
        ("M 200,0 h 200 v 100 h -200 z m 50,25 h 100 v 50 h -100 z", 1.5),  # has a hole
        ("M 200,0 h 100 v 100 h -100 z m 150,0 h 50 v 100 h -50 z", 1.5),  # is in two parts
        ("M 200,0 C 200,100 400,100 400,0 Z", 2),  # control points are corners
        ("M 200,50 H 400", 2.025 * 0.025),  # is a line
    ],
)
def test_a_drawn_wall_keeps_its_area(imported, data, area):
    assert upper_wall(imported(changed(SVG, UPPER, data))[0]).area == pytest.approx(area)


def test_a_robot_keeps_its_outline_in_the_frame_of_its_angle(imported):
    scenario, errors = imported(changed(SVG, ROBOT, "M 90,60 h 20 v 80 h -20 Z"))
    assert errors == "" and scenario.start == pytest.approx((1, 3, math.pi / 2), abs=1e-4)
    assert sorted(scenario.task.robot.footprint) == [(-0.4, -0.1), (-0.4, 0.1), (0.4, -0.1), (0.4, 0.1)]


def test_a_round_robot_becomes_a_disc(imported):
    scenario, errors = imported(changed(SVG, ROBOT, "M 80,100 a 20,20 0 0 1 40,0 a 20,20 0 0 1 -40,0 z"))
    assert (errors, scenario.task.robot.footprint) == ("", ())
    assert scenario.task.robot.radius == pytest.approx(0.2, abs=0.01)


def test_a_robot_that_does_not_cover_its_centroid_becomes_a_disc_with_a_warning(imported):
    scenario, errors = imported(changed(SVG, ROBOT, "M 80,80 h 40 v 40 h -5 v -35 h -30 v 35 h -5 Z"))
    assert "robot_0: becomes the disc round it" in errors and not scenario.task.robot.footprint


def test_a_wall_with_too_many_corners_is_cut(imported, monkeypatch):
    monkeypatch.setattr(svg, "MAX_CORNERS", 12)
    scenario, _ = imported(changed(SVG, UPPER, "M 250,50 a 50,50 0 0 1 100,0 a 50,50 0 0 1 -100,0 z"))
    assert max(len(item.outline) for item in scenario.fixed) <= 12
    assert upper_wall(scenario).area == pytest.approx(math.pi / 4, rel=0.03)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("</agent>", '</agent><agent agent_id="other"/>', "has 2 agents; taking the first, robot_0"),
        ("</agent>", '<goal goal_id="other"/></agent>', "has 2 goals; taking the first, goal_0"),
        ('id="upper"', 'id="upper" transform="scale(2)"', "path upper: its transform is ignored"),
        ("</svg>", '<rect id="r" type="wall"/></svg>', "rect r: left out"),
        ("h 40 v 60 h -40", "l 40,60 v -60 l -40,60", "path crate: its outline crosses itself"),
    ],
)
def test_what_is_left_out_or_repaired_is_told(imported, old, new, warning):
    scenario, errors = imported(changed(SVG, old, new))
    assert warning in errors
    assert scenario == imported(SVG)[0]


@pytest.mark.parametrize("name", ["007", "no", "null", "1e3", "a: [b]", "箱"])
def test_ids_stay_text(imported, name):
    assert imported(changed(SVG, "crate", name))[0].objects[0].id == name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</svg>", "", "not valid XML"),
        ("<svg ", '<!DOCTYPE svg [<!ENTITY a "aaaa">]>\n<svg ', "declares XML entities"),
        ("</svg>", "<g>" * 40 + "</g>" * 40 + "</svg>", "past the limit of 32 levels"),
        ('viewBox="0 0 600 400"', "", "viewBox: must be four numbers"),
        ('"5"', '"2,5"', "namo_config.cell_size_cm: '2,5' has a decimal comma"),
        ('"5"', '"0.01"', "cells; the limit is"),
        (
            'agent_id="robot_0"',
            'agent_id="robot0"',
            "no element has the id 'robot0'; did you mean 'robot_0'?",
        ),
        ('<goal goal_id="goal_0"/>', "", "agent: has no goal"),
        (UPPER, "M 290,0 H nan V 150", "path upper: d: 'n' has no place in a path"),
        (UPPER, "M 290,0 L 310", "path upper: d: is not a valid path"),
        (UPPER, "M 290,0 H 1e99 V 150", "path upper: d: has a number past the limit"),
        (UPPER, SCRIBBLE, "path upper: d: is too tangled to repair"),
        (UPPER, "M 0,0" + "z" * 100_001, "path upper: d: has more than the limit of 100,000 points"),
        ("h 40 v 60 h -40", "h 40", "path crate: d: encloses no area"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_drawing_is_refused_and_nothing_is_written(namo, tmp_path, old, new, message):
    saved(tmp_path, changed(SVG, old, new), "in.svg")
    status, _, errors = namo("import", "in.svg", "--out", "out.yaml")
    assert status == 2 and errors.startswith("namo: in.svg: ") and message in errors
    assert not (tmp_path / "out.yaml").exists()


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("data/namosim/*.svg")), ids=lambda path: path.stem)
def test_namosims_samples_reach_their_goals(imported, namo, tmp_path, path):
    imported(path.read_bytes())
    assert namo("run", "out.yaml", "--out", "run.json")[0] == 0
    assert namo("check", "out.yaml", "run.json")[0] == 0
    reference_checker().check("out.yaml", json.loads((tmp_path / "run.json").read_text()))


def test_with_skills_haul_it_is_namosims_own_problem(namo, tmp_path):
    (tmp_path / "in.svg").write_text(SVG, encoding="utf-8")
    assert "--skills haul gives its own problem" in namo("import", "in.svg", "--out", "out.yaml")[1]
    assert "own problem" not in namo("import", "in.svg", "--out", "out.yaml", "--skills", "haul")[1]
    scenario = load_scenario(tmp_path / "out.yaml")
    assert (scenario.knows, scenario.task.robot.skills, scenario.task.robot.holonomic) == (
        "all",
        ("haul",),
        False,
    )
    status, output, errors = namo("run", "out.yaml", "--out", "run.json")
    assert (status, errors) == (0, "") and "1 relocation (crate)" in output
    assert '"type": "haul"' in (tmp_path / "run.json").read_text()
