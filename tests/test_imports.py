"""No modules import each other in a circle, and released modules import from where they were."""

import importlib
import importlib.util
import json
import os
import subprocess
import sys

import pytest

from namo_core.compat.module_names import HOMES
from support import ROOT

PRINT_IMPORTS = """import grimp, json, sys
graph = grimp.build_graph(*sys.argv[1:], exclude_type_checking_imports=True, cache_dir=None)
print(json.dumps({each: list(graph.find_modules_directly_imported_by(each)) for each in graph.modules}))"""
RELEASED = """actions checks config config_file errors geometry grid kernels objects
ports result settings snapshot text_file warmup ros ros.arrays ros.client
ros.clock ros.convert ros.frames ros.ledger ros.links ros.markers ros.mended_server ros.node ros.plans ros.server"""


@pytest.mark.parametrize("name", [f"namo_core.{name}" for name in RELEASED.split()])
def test_a_released_module_of_the_core_is_the_one_that_is_used_today(name):
    if ".ros" in name and not getattr(importlib.util.find_spec("namo_msgs"), "origin", None):
        pytest.skip("the catkin workspace is not sourced")
    module = importlib.import_module(name)
    assert module is importlib.import_module(HOMES.get(name, name)) and module.__file__.endswith(".py")


def test_there_is_no_circle_of_imports():
    """In a process of its own, which finds the sources before the catkin workspace's stand-ins for them."""
    sources = sorted(ROOT.glob("namo_*/src"))
    command = [sys.executable, "-c", PRINT_IMPORTS, *(folder.parent.name for folder in sources)]
    output = subprocess.check_output(
        command, env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sources))}
    )
    imports = {module: set(others) for module, others in json.loads(output).items()}
    assert len(imports) > 200
    while True:
        leaves = {module for module, others in imports.items() if not others & imports.keys()}
        if not leaves:
            break
        imports = {module: others for module, others in imports.items() if module not in leaves}
    assert sorted(imports) == []
