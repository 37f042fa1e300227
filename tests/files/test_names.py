"""Names in the robot's configuration that YAML or the parameter server would change."""

import warnings

import pytest
import yaml

from files.samples import DOOR, saved
from namo_core.configuration.config import parse_config
from namo_core.configuration.config_file import check_config_file
from namo_core.configuration.text_file import InputWarning
from namo_core.errors import InputError
from namo_sim.files import load_scenario
from namo_sim.ros.parameters import to_parameters

AS_KEY = {
    "classes": "classes: {NAME: {size: [1, 1]}}",
    "camera/hues": "camera: {hues: {NAME: 30}}",
    "camera/labels": "camera: {labels: {NAME: 3}}",
    "hydra/labels": "{mapper: hydra, hydra: {labels: {NAME: 3}}}",
}
LISTED = "classes: [{name: NAME, size: [1, 1]}]"
NOT_TEXT = {
    "101": "a number",
    "007": "a number",
    "1.5": "a number",
    "on": "a boolean",
    "No": "a boolean",
    "null": "an empty value",
    "2024-01-01": "a date",
}


def checked(tmp_path, text, name="", **options):
    return check_config_file(saved(tmp_path, text.replace("NAME", name), "robot.yaml"), **options)


def refusal(tmp_path, text, name=""):
    """Return the message, after the file's name."""
    with pytest.raises(InputError) as caught:
        checked(tmp_path, text, name)
    file, _, message = str(caught.value).partition(": ")
    assert file.endswith("robot.yaml") and "\n" not in message
    return message


@pytest.mark.parametrize("name", NOT_TEXT)
@pytest.mark.parametrize(
    "key, text",
    [
        *((f"{table}/NAME", text) for table, text in AS_KEY.items()),
        ("classes/0/name", LISTED),
        ("camera/tags/0/class", "camera: {tags: [{class: NAME}]}"),
        ("own/0/NAME", "own: [{NAME: 1}]"),
        ("NAME", "NAME: 1"),
    ],
)
def test_a_name_that_is_not_text_is_refused_as_it_was_typed(tmp_path, key, text, name):
    assert refusal(tmp_path, text, name) == (
        f"{key.replace('NAME', name)}: YAML reads {name} as {NOT_TEXT[name]}, "
        f'but a name must be text; write "{name}" in quotes'
    )


@pytest.mark.parametrize("table", AS_KEY)
@pytest.mark.parametrize(
    "name, cause",
    [
        ("box/large", "a slash for a namespace; rename"),
        ("/box", "a slash for a namespace; rename"),
        ("~box", "a private name; rename"),
        ('""', "is empty"),
        ('"a\\x01b"', "a control character"),
        ('"a\\rb"', "a control character"),
    ],
)
def test_a_class_name_that_cannot_be_a_parameters_key_is_refused(tmp_path, table, name, cause):
    message = refusal(tmp_path, AS_KEY[table], name)
    assert message.startswith(f"{table}: ") and cause in message


@pytest.mark.parametrize("entry", ["{size: [1, 1]}", "{name: [a]}", "{name: }", "{name: ''}", "box"])
def test_a_listed_class_needs_a_name(tmp_path, entry):
    assert refusal(tmp_path, f"classes: [{entry}]").startswith("classes/0/name: is missing or is not text")


@pytest.mark.parametrize(
    "text, names",
    [
        *(
            (text, ['"101"', "'on'", "big box", "big-box", "a.b", "a~b", "коробка", "box/"])
            for text in AS_KEY.values()
        ),
        (LISTED, ["box/large", "/box", "~box", '"101"']),
        ("own: {NAME: 1}", ["left/right", "/global"]),
        ("own: &own {again: *own}", [""]),
    ],
)
def test_names_that_ros_can_carry_are_accepted(tmp_path, text, names):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in names:
            checked(tmp_path, text, name)


def test_a_name_that_no_node_reads_from_the_server_gets_only_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="hydra/labels: 'box/large' cannot be"):
        checked(tmp_path, "hydra: {labels: {box/large: 3}}")
    with pytest.warns(InputWarning, match="classes: 'box/large' cannot be"):
        config = checked(tmp_path, AS_KEY["classes"] + "\nown: {1: 2}", "box/large", for_ros=False)
    assert list(config.object_classes) == ["box/large"]


@pytest.mark.parametrize("name", ["box/large", "~box", "101", "on"])
def test_a_scenarios_class_reaches_the_nodes_as_a_value_and_not_as_a_key(tmp_path, name):
    scenario = load_scenario(saved(tmp_path, DOOR.replace("box", name)))
    parameters = yaml.safe_load(yaml.safe_dump(to_parameters(scenario)))
    assert isinstance(parameters["classes"], list) and list(parse_config(parameters).object_classes) == [name]
