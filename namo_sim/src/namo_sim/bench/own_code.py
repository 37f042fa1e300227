"""Follows a user's own guides and methods: which source they ran, and how they get into another process."""

from __future__ import annotations

import importlib.util
import site
import sys
import sysconfig
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any, Dict, List, Mapping, Optional, Tuple

from namo_core.configuration.plugins import names_plugin
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_sim.version import PACKAGES, digest

_MAIN = "__main__"
_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())

_loaded: Dict[str, Tuple[ModuleSpec, str]] = {}
"""The hash of each module when it was first seen. A file that is edited later is not what this process runs."""


def plugins_of(settings: Settings) -> List[str]:
    """Return each package.module:name that the settings hold."""
    return list(filter(names_plugin, (settings.method, settings.resolved.guide)))


def loaded_modules(settings: Settings) -> Dict[str, str]:
    """Return a hash of each of the user's modules that this process has imported, however it came to.

    NAMO and the installed libraries are left out, except for a package that the settings name.
    """
    named = {_package_of(spec) for spec in plugins_of(settings)}
    hashes = {}
    for name, module in list(sys.modules.items()):
        spec = getattr(module, "__dict__", {}).get("__spec__")  # Asking a lazy module would load it.
        if spec is None or spec.name != name or not spec.has_location or _package_of(name) in PACKAGES:
            continue
        if _package_of(name) in named or not spec.origin.startswith(_LIBRARY_FOLDERS):
            if name not in _loaded or _loaded[name][0] is not spec:
                _loaded[name] = spec, _hash_of(spec)
            hashes[name] = _loaded[name][1]
    return hashes


def are_unchanged(hashes: Mapping[str, str]) -> bool:
    """Return whether each of some `loaded_modules` would now be imported from the same source."""
    try:
        return all(_hash_of(importlib.util.find_spec(name)) == earlier for name, earlier in hashes.items())
    except (ImportError, ValueError):
        return False


def definitions_in_main(settings: Settings) -> Dict[str, Any]:
    """Return what the settings name in a notebook or the running script, from which no other process can import."""
    names = [spec.partition(":")[2] for spec in plugins_of(settings) if _package_of(spec) == _MAIN]
    return {name: getattr(sys.modules[_MAIN], name) for name in names if hasattr(sys.modules[_MAIN], name)}


def define_in_main(definitions: Mapping[str, Any]) -> None:
    """Make another process's `definitions_in_main` known in this one."""
    vars(sys.modules[_MAIN]).update(definitions)


def pickled(value: object) -> bytes:
    """Return a value as a pickle, which holds the code of any function or class that cannot be imported."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(
            f"a guide or a method cannot be pickled ({error}); save it in a module, and name it as module:name"
        ) from None


def _package_of(name: str) -> str:
    return name.partition(":")[0].partition(".")[0]


def _hash_of(spec: Optional[ModuleSpec]) -> str:
    source = Path(spec.origin) if spec and spec.origin else None
    return digest([source.read_bytes()]) if source and source.is_file() else ""
