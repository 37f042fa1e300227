"""Checks a configuration file for roslaunch, so that a mistake stops the launch with one message."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
import warnings
from typing import Any, Set, Tuple

import yaml

from namo_core.configuration.advice import advice_on
from namo_core.configuration.config import MAPPERS, Config, parse_config
from namo_core.configuration.names import Names
from namo_core.configuration.size_limits import check_perimeter, check_radius
from namo_core.configuration.text_file import FilePath, blaming, read_bytes, warn
from namo_core.errors import InputError

_MAPPERS_KEYS = ("camera", "hydra", "own")
"""Sections that the mappers read for themselves. `own` is for a user's."""


class _UniqueKeys(yaml.SafeLoader):
    """A YAML loader that refuses a repeated key."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise InputError(f"line {key.start_mark.line + 1}: the key {key.value!r} is repeated")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _refuse_odd_spaces(text: str) -> None:
    """Raise InputError for a non-breaking or other unusual space, outside quotes and comments.

    Such spaces come with text that was copied from a web page. YAML takes them for letters, and fails much later.
    """
    for number, line in enumerate(text.split("\n"), 1):
        odd = re.search(
            "[\u00a0\u2000-\u200b\u202f\u3000]", re.sub(r"""\"[^"]*"|'[^']*'|(^|\s)#.*""", "", line)
        )
        if odd:
            raise InputError(
                f"line {number}: has a {unicodedata.name(odd[0]).lower()}; type a plain space instead"
            )


def read_config_file(path: FilePath) -> Any:
    """Return a file's parameters as roslaunch will read them: as UTF-8, and with YAML's own types."""
    return _read(path)[0]


def _read(path: FilePath) -> Tuple[Any, Names]:
    """Return a file's parameters, and its names as they were typed."""
    with blaming(path):
        try:
            text = read_bytes(path).decode("utf-8")
            _refuse_odd_spaces(text)
            parameters = yaml.load(text, _UniqueKeys)
            if parameters is None:
                warn(path, "is empty, so every key has its default and there is no class of objects")
            return parameters or {}, Names(text)
        except UnicodeDecodeError:
            raise InputError("is not UTF-8, which roslaunch needs; save it as UTF-8") from None
        except RecursionError:
            raise InputError("is nested too deeply") from None
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None


def check_config_file(path: FilePath, for_ros: bool = True) -> Config:
    """Return a file's configuration, or raise InputError with the file, the key and the cause.

    A name that the parameter server would spoil is an error if a node reads it from there. Otherwise it gets a
    warning, as every such name does when the file is not `for_ros`.
    """
    parameters, names = _read(path)
    with blaming(path):
        names.check_text(skipped=() if for_ros else ("own",))
        config = parse_config(parameters, _MAPPERS_KEYS, path)
        for section, message in names.faults_on_server():
            if for_ros and section not in _unread_sections(config):
                raise InputError(message)
            warn(path, message)
        _check_sizes(config)
    _warn_of_short_range(path, parameters.get("camera"), config)
    return config


def _unread_sections(config: Config) -> Set[str]:
    """Return the mappers' sections that none of NAMO's own nodes reads with this configuration."""
    if config.mapper == "hydra":
        return set()
    return {"hydra"} if config.mapper in MAPPERS else {"camera", "hydra"}


def _check_sizes(config: Config) -> None:
    """Raise InputError if the robot or an object class is too large for the map's resolution."""
    resolution = config.grid.resolution
    check_radius(
        config.robot.radius, resolution, "robot/footprint" if config.robot.footprint else "robot/radius"
    )
    for name, kind in config.object_classes.items():
        check_perimeter(kind.outline, resolution, f"classes/{name}")


def _warn_of_short_range(path: FilePath, camera: Any, config: Config) -> None:
    """Warn of a camera that sees nothing outside the robot. It is no error, since a laser may see for it."""
    reach, radius = camera.get("range") if isinstance(camera, dict) else None, config.robot.radius
    if config.mapper in ("rgbd", "hydra") and isinstance(reach, (int, float)) and 0 < reach <= radius:
        warn(
            path,
            f"camera/range: {reach:g} m does not reach past a robot of radius {radius:g} m, so the camera "
            "shows no floor to drive onto; give the distance in metres up to which its depth can be trusted",
        )


def main() -> None:
    """Check the file that the first argument names. Print its full path for roslaunch, or exit with status 2."""
    warnings.formatwarning = lambda message, *_, **__: f"namo: warning: {message}\n"
    try:
        config = check_config_file(sys.argv[1])
    except InputError as error:
        print(f"namo: {error}", file=sys.stderr)
        sys.exit(2)
    for advice in advice_on(config.object_classes.values(), config.robot):
        print(f"namo: warning: {sys.argv[1]}: {advice}", file=sys.stderr)
    print(os.path.abspath(sys.argv[1]), end="")
