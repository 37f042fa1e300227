import codecs
import math

import pytest
import yaml

from files.samples import DOOR, changed, saved
from namo_core.configuration import yaml_tree
from namo_core.configuration.text_file import MAX_FILE_BYTES, InputWarning
from namo_core.errors import InputError
from namo_sim.files import load_scenario, parse_scenario, shipped_scenarios
from namo_sim.files.limits import MAX_OBJECTS

WALL = "rect: [2.92, 0, 3.08, 1.5]"
BOX = "  - {id: b01, class: box, pose: [3, 2, 0]}\n"


@pytest.fixture(params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(yaml_tree, "_Loader", yaml.SafeLoader)


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_scenario(path)
    message = str(caught.value)
    assert message.startswith(f"{path}: ") and "\n" not in message
    return message


def test_shipped_scenarios_read_as_a_standard_parser_reads_them():
    assert {"case1", "door", "house_a"} <= set(shipped_scenarios())
    for name, path in shipped_scenarios().items():
        assert load_scenario(name) == parse_scenario(yaml.load(path.read_text(), yaml_tree._Loader))


def test_a_file_comes_before_a_shipped_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, DOOR, "case1")
    (tmp_path / "case2").mkdir()
    assert [load_scenario(name).name for name in ("case1", "case2")] == ["door", "case2"]
    assert "did you mean 'sealed'?" in refusal("seald")


def test_optional_keys(tmp_path):
    text = changed(DOOR, "start: [1, 2], radius: 0.3, speed: 0.1", "start: [1, 2, 1.5]")
    text = changed(changed(text, "name: door\n", ""), "range: 3.5", "range: 3.5, fov: 6.2832")
    scenario = load_scenario(saved(tmp_path, text[: text.index("classes:")] + "objects:\n", "mine.yml"))
    assert (scenario.name, scenario.start.yaw, scenario.objects, scenario.fixed) == ("mine", 1.5, (), ())
    assert (scenario.task.robot.radius, scenario.task.robot.fov) == (0.3, math.tau)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("é", "e\N{COMBINING ACUTE ACCENT}").encode(),
    ],
)
def test_any_encoding_gives_the_same_scenario(tmp_path, encode):
    text = changed(DOOR, "name: door", "name: entrée €")
    scenario = load_scenario(saved(tmp_path, encode(text)))
    assert scenario.name == "entrée €"
    assert scenario == load_scenario(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.02", "2e-2"),
        ("0.02", "'0.02'"),
        ("0.02", '" .02 "'),
        ("size: [6, 4]", "size: [6,4]"),
        ("size: [6, 4]", "size:\n- +6.\n- 04"),
        ("h_min: 1", "h_min: '1.0'"),
        ("-0.6", "\N{MINUS SIGN}0.6"),
        ("-0.6", "\N{EN DASH}0.6"),
        ("format:", "---\nformat:"),
        (BOX, BOX + "---\n"),
        (WALL, "polygon: [[2.92, 0], [3.08, 0], [3.08, 1.5], [2.92, 1.5], [2.92, 0]]"),
        ("{class: wall, " + WALL, "&wall {class: wall, " + WALL),
        ("class: box, pose", "<<: {class: box, pose: [0, 0]}, pose"),
        ("name: door", "name:\N{NO-BREAK SPACE}door"),
        ("range: 3.5", "range: 3.5, objects_occlude: No"),
    ],
)
def test_other_spellings_give_the_same_scenario(tmp_path, either_parser, old, new):
    assert load_scenario(saved(tmp_path, changed(DOOR, old, new))) == load_scenario("door")


@pytest.mark.parametrize("name", ["7", "007", "1.10", "1e3", "no", "2024-01-01", "箱", "ящик 1", "$x_1$ <&>"])
def test_names_stay_as_typed(tmp_path, name):
    text = DOOR.replace("b01", name).replace("box", name)
    (item,) = load_scenario(saved(tmp_path, text)).objects
    assert (item.id, item.kind.name) == (name, name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("resolution", "resoluton", "resoluton: unknown key; did you mean 'resolution'?"),
        ("center", "centre", "goal.centre: unknown key; did you mean 'center'?"),
        ("format", "Format", "Format: unknown key; did you mean 'format'?"),
        (
            "class: box",
            "colour: red, class: box",
            "objects[0].colour: unknown key; the choices are id, class",
        ),
        ("speed: 0.1", "speed: 0.1, speed: 0.2", "robot.speed: the key is repeated"),
        ("sensor: {range: 3.5}", "", "sensor: is missing"),
        ("0.02", "0,02", "resolution: '0,02' has a decimal comma; write 0.02"),
        ("radius: 0.3", "radius: 0,3", "robot.radius: 0,3 looks like a decimal comma"),
        ("start: [1, 2]", "start: [1,5, 2]", "robot.start: 1,5 looks like a decimal comma"),
        ("start: [1, 2]", "start: [1,5,2,5]", "robot.start: must be [x, y] or [x, y, yaw], but has 4"),
        ("0.02", ".nan", "resolution: '.nan' is not a finite number"),
        ("[3, 2, 0]", "[3, 2, -inf]", "objects[0].pose[2]: '-inf' is not a finite number"),
        ("0.02", "2 cm", "resolution: '2 cm' is not a number"),
        ("0.02", "true", "resolution: 'true' is not a number"),
        ("0.02", "0", "resolution: must be greater than 0"),
        ("0.02", "5", "resolution: 6 x 4 m at 5 m is less than one cell"),
        ("0.02", "2e-4", "resolution: 6 x 4 m at 0.0002 m is 6e+08 cells; the limit is 50,000,000"),
        ("speed: 0.1", "speed: 1e-320", "robot.speed: 9.99989e-321 is below the limit of 0.0001"),
        ("range: 3.5", "range: 3.5, fov: 0.001", "sensor.fov: 0.001 is below the limit of 0.01"),
        ("radius: 0.3", "radius: 30", "robot.radius: a robot of 30 m does not fit"),
        (
            "range: 3.5",
            "range: 3.5, fov: 90",
            "sensor.fov: 90 is more than a full turn; in radians, that is 1.571",
        ),
        ("range: 3.5", "range: 3.5, objects_occlude: 2", "sensor.objects_occlude: must be true or false"),
        (BOX, BOX + BOX, "objects[1].id: 'b01' is repeated from objects[0]"),
        ("id: b01", 'id: "b\\n1"', "objects[0].id: 'b\\n1' holds a control character"),
        ("class: box", "class: boxx", "objects[0].class: 'boxx' is not under classes; did you mean 'box'?"),
        ("classes:\n", "classes:\n  'box ': {size: [1, 1]}\n", "classes: 'box' is repeated"),
        (WALL, "polygon: [[2, 0], [3, 1], [3, 0], [2, 1]]", "fixed[0].polygon: crosses itself at (2.5, 0.5)"),
        (WALL, "polygon: [[2, 0], [3, 0], [4, 0]]", "fixed[0].polygon: has no area"),
        (WALL, "rect: [2.92, 0, 0.16, 1.5]", "fixed[0].rect: must be [x0, y0, x1, y1] with x0 < x1"),
        (", " + WALL, "", "fixed[0]: rect, polygon: give one of the two"),
        ("size: [6, 4]", "size: [6, 4]\nmap: m.yaml", "size, map: give one of the two, not both"),
        ("size: [6, 4]", "map: m.yaml", "m.yaml: cannot be read: No such file"),
        ("start: [1, 2]", "start: [3, 1]", "robot.start: (3, 1) is inside fixed[0] (wall)"),
        ("start: [1, 2]", "start: [3, 2]", "robot.start: (3, 2) is inside the object 'b01'"),
        ("[5, 2]", "[7, 2]", "goal.center: (7, 2) is outside the workspace (x 0 to 6, y 0 to 4)"),
        ("[3, 2, 0]", "[30, 2, 0]", "objects[0].pose: (30, 2) is outside the workspace"),
        ("scenario/1", "scenario/2\nnovelty: 1", "format: namo-scenario/2 is newer than namo-scenario/1"),
        ("scenario/1", "run/1", "format: must be namo-scenario/1, not 'namo-run/1'"),
        ("  box:", "\tbox:", "not valid YAML"),
        ("resolution: ", "resolution:", "line 5: not valid YAML: a key needs a colon and a plain space"),
        ("[6, 4]", "[6, 4", "whose bracket opens in line 4"),
        ("[6, 4]", "[6, 4]\x1a", "line 4: not valid YAML: it holds the control character '\\x1a'"),
        ("[6, 4]", "[6 4]", "size: must be [size along x, size along y], but has 1 value, '6 4'"),
        ("[0.3, 0.055]", "[0,3,0,055]", "but has 4 values (a decimal comma makes two of one)"),
        ("[6, 4]", "*big", "size: *big names no anchor"),
        (BOX, BOX + "---\nname: other", "holds several YAML documents"),
        (DOOR, "", "is empty"),
        (DOOR, "image: map.pgm", "is a map_server map"),
    ],
)
def test_a_fault_is_named_with_its_key_and_cause(tmp_path, either_parser, old, new, message):
    assert message in refusal(saved(tmp_path, changed(DOOR, old, new)))


def test_windows_1252_is_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="read as Windows-1252"):
        assert (
            load_scenario(saved(tmp_path, DOOR.replace("door", "entrée €").encode("cp1252"))).name
            == "entrée €"
        )


def test_a_yaw_that_looks_like_degrees_is_kept_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match=r"objects\[0\].pose: the yaw 90 .* write 1.571"):
        assert (
            load_scenario(saved(tmp_path, changed(DOOR, "[3, 2, 0]", "[3, 2, 90]"))).objects[0].pose.yaw == 90
        )


def test_a_binary_file_is_refused(tmp_path):
    assert "is not" in refusal(saved(tmp_path, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"))


def test_limits(tmp_path, either_parser):
    aliases = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
    assert "past the limit of 1,000,000 values" in refusal(saved(tmp_path, aliases))
    assert "names no anchor" in refusal(saved(tmp_path, "a: &a [*a]"))
    assert "deeper than the limit of 32" in refusal(saved(tmp_path, "[" * 100_000))
    assert "larger than the limit of 16 MiB" in refusal(saved(tmp_path, b"#" * (MAX_FILE_BYTES + 1)))
    long_text = f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 200}]"
    assert "past the limit of 1,000,000 values" in refusal(saved(tmp_path, long_text))
    many = yaml.safe_load(DOOR)
    many["objects"] *= MAX_OBJECTS + 1
    with pytest.raises(InputError, match="objects: has 10,001 entries; the limit is 10,000"):
        parse_scenario(many)
    many["objects"] = [{**item, "id": index} for index, item in enumerate(many["objects"][:1001])]
    many["classes"]["box"] = {"polygon": [[math.cos(n / 160), math.sin(n / 160)] for n in range(1000)]}
    with pytest.raises(InputError, match="objects: have 1,001,000 corners in all"):
        parse_scenario(many)
