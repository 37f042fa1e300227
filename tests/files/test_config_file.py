"""The robot's configuration is checked as roslaunch will read it."""

import pytest

from files.samples import saved
from namo_core.configuration.config_file import check_config_file
from namo_core.errors import InputError

CONFIG = "# entrée\r\nrobot: {radius: 2e-1}\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_utf_8_is_read(tmp_path, encoding):
    assert check_config_file(saved(tmp_path, CONFIG.encode(encoding))).robot.radius == 0.2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CONFIG.encode("utf-16"), "is not UTF-8, which roslaunch needs"),
        (CONFIG.encode("cp1252"), "is not UTF-8, which roslaunch needs"),
        ("own: 2024-13-01", "not valid YAML: month must be"),
        ("- " * 1000, "is nested too deeply"),
    ],
    ids=["UTF-16", "Windows-1252", "date", "nesting"],
)
def test_what_roslaunch_would_stumble_over_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"robot.yaml: {cause}"):
        check_config_file(saved(tmp_path, content, "robot.yaml"))


def test_a_number_in_quotes_is_that_number(tmp_path):
    settings = check_config_file(saved(tmp_path, 'settings: {seed: "3", delta: 1e1}', "robot.yaml")).settings
    assert (settings.seed, settings.delta) == (3, 10)


def test_a_non_breaking_space_is_reported_on_its_own_line(tmp_path):
    text = "# a\u00a0comment\nrobot:\n  radius:\u00a00.3\n  speed: 0.2\nmapper: scan\n"
    with pytest.raises(InputError, match="line 3: has a no-break space"):
        check_config_file(saved(tmp_path, text, "robot.yaml"))


def test_an_empty_file_is_not_taken_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="is empty"):
        check_config_file(saved(tmp_path, "# nothing yet\n", "robot.yaml"))
