"""Released modules still import from where they were, since users' mappers and guides name them."""

from __future__ import annotations

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, Optional

_FOLDERS = {
    "values": "actions checks geometry grid objects ports result snapshot",
    "configuration": "config config_file settings text_file",
    "kernels": "warmup",
}
_PLUMBING = "arrays client clock convert frames markers node server"

HOMES = {
    **{
        f"namo_core.{n}": f"namo_core.{folder}.{n}"
        for folder, names in _FOLDERS.items()
        for n in names.split()
    },
    "namo_core.ros": "namo_ros",
    **{f"namo_core.ros.{name}": f"namo_ros.{name}" for name in _PLUMBING.split()},
    "namo_core.ros.ledger": "namo_ros.open_goals",
    "namo_core.ros.links": "namo_core.runtime.peer",
    "namo_core.ros.mended_server": "namo_ros.patched_server",
    "namo_core.ros.plans": "namo_ros.compat.plans",
}


class _Importer:
    """Gives the very same module under its former name, so that its classes stay one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Optional[ModuleSpec]:
        return ModuleSpec(name, self) if name in HOMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(HOMES[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Importer())
