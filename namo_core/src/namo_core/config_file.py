"""Checks a configuration file for roslaunch, so that a mistake stops the launch with one message."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import yaml

from namo_core.config import Config, parse_config
from namo_core.errors import InputError

_MAPPERS_KEYS = ("camera", "hydra", "own")
"""Sections that the mappers read for themselves. `own` is for a user's."""


class _UniqueKeys(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise InputError(f"line {key.start_mark.line + 1}: the key {key.value!r} is repeated")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def check_config_file(path: str) -> Config:
    try:
        return parse_config(yaml.load(Path(path).read_bytes(), _UniqueKeys) or {}, _MAPPERS_KEYS)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def main() -> None:
    try:
        check_config_file(sys.argv[1])
    except InputError as error:
        print(f"namo: {error}", file=sys.stderr)
        sys.exit(2)
    print(sys.argv[1], end="")
