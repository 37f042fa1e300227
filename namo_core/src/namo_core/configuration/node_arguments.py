"""Fills NAMO's frames, topics and footprint into the command line of another package's node.

roslaunch cannot take a remap or a node's arguments from a YAML file. So a launch file writes `{frames/map}` in a
node's `args`, and starts the node through namo_launch's `with_config`, which replaces that by the configured value.
"""

from __future__ import annotations

import json
from typing import Dict, List, Sequence

from namo_core.configuration.config import Config


def placeholders(config: Config) -> Dict[str, str]:
    """Return the text that replaces each placeholder.

    The tf prefix is what precedes the last slash in the base frame's name: `tb3_0` for `tb3_0/base_footprint`.
    `{tf_prefix}` is that alone, and `{tf_prefix/}` has the slash too, unless there is no prefix.
    """
    prefix, slash, _ = config.frames.base.rpartition("/")
    return {
        "{frames/map}": config.frames.map,
        "{frames/odom}": config.frames.odom,
        "{frames/base}": config.frames.base,
        "{robot/footprint}": json.dumps(config.robot.footprint, separators=(",", ":")),
        "{tf_prefix}": prefix,
        "{tf_prefix/}": prefix + slash,
        "{topics/map}": config.topics.map,
        "{topics/cmd_vel}": config.topics.cmd_vel,
    }


def fill_arguments(arguments: Sequence[str], config: Config) -> List[str]:
    """Return the arguments with their placeholders replaced.

    A remap of a name to itself is left out. roscpp would let `cmd_vel:=cmd_vel` override a user's remap of `/cmd_vel`.
    So is the footprint of a round robot, which leaves the node's own parameters in force.
    """
    filled = [each for each in arguments if config.robot.footprint or "{robot/footprint}" not in each]
    for placeholder, text in placeholders(config).items():
        filled = [argument.replace(placeholder, text) for argument in filled]
    return [argument for argument in filled if not _remaps_to_itself(argument)]


def _remaps_to_itself(argument: str) -> bool:
    source, is_remap, target = argument.partition(":=")
    return bool(is_remap) and source == target
