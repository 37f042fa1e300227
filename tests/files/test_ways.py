"""`ways`, the earlier name of `skills`, keeps working in files, on the command line and in `generate_house`."""

import pytest
import yaml

from files.samples import DOOR, SVG, changed, saved
from namo_sim import InputError, load_scenario, parse_scenario
from namo_sim.generate import generate_house


def door_with(robot, box):
    """Return the text of scenario `door`, with more keys for its robot and its class."""
    return changed(changed(DOOR, "robot: {", f"robot: {{{robot}, "), "box: {", f"box: {{{box}, ")


def test_a_scenario_with_ways_is_the_one_with_skills(tmp_path):
    old = load_scenario(saved(tmp_path, door_with("ways: [lift, haul]", "ways: [haul]")))
    new = load_scenario(saved(tmp_path, door_with("skills: [lift, haul]", "skills: [haul]")))
    assert old == new
    assert (old.task.robot.skills, old.classes["box"].skills) == (("lift", "haul"), ("haul",))


@pytest.mark.parametrize(
    ("robot", "box", "key"),
    [
        ("ways: [lift], skills: [lift]", "skills: [lift]", "robot.ways"),
        ("skills: [lift]", "skills: [lift], ways: [haul]", "classes.box.ways"),
    ],
)
def test_a_section_with_both_keys_is_refused(tmp_path, robot, box, key):
    with pytest.raises(InputError, match=f"{key}: is the earlier name of skills; keep one of the two"):
        load_scenario(saved(tmp_path, door_with(robot, box)))


def test_a_released_call_of_generate_house_gets_the_key_ways():
    house = generate_house(0, "push")
    assert house == generate_house(0, ways="push")
    assert house["robot"]["ways"] == house["classes"]["carton"]["ways"] == ["push"]
    house["robot"]["ways"] = ["push", "haul"]
    assert parse_scenario(yaml.safe_load(yaml.safe_dump(house))).task.robot.skills == ("push", "haul")


def test_a_call_with_skills_gets_the_same_house_with_the_key_skills():
    house = generate_house(0, skills="push")
    assert house["robot"]["skills"] == house["classes"]["carton"]["skills"] == ["push"]
    assert parse_scenario(house) == parse_scenario(generate_house(0, "push"))
    with pytest.raises(InputError, match="keep one of the two"):
        generate_house(0, ways="push", skills="haul")


@pytest.mark.parametrize("command", [["generate"], ["import", "in.svg"]], ids=lambda words: words[0])
def test_either_flag_writes_a_file_that_says_skills(namo, tmp_path, command):
    saved(tmp_path, SVG, "in.svg")
    texts = []
    for flag in ("--skills", "--ways"):
        assert namo(*command, flag, "haul", "--out", "out.yaml")[0] == 0
        texts.append((tmp_path / "out.yaml").read_text())
    assert texts[0] == texts[1] and "ways" not in texts[0]
    assert yaml.safe_load(texts[0])["robot"]["skills"] == ["haul"]
