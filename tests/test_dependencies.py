"""What each package imports is declared: in its package.xml for rosdep, and in pyproject.toml for pip."""

import ast
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from defusedxml.ElementTree import parse

from support import ROOT

PACKAGES = sorted(folder.parent for folder in ROOT.glob("namo_*/src"))
PIP_NAMES = {"PIL": "pillow", "yaml": "pyyaml", "spark_dsg": "spark-dsg"}
SAME_NAME = (
    "defusedxml",
    "matplotlib",
    "numba",
    "numpy",
    "pydantic",
    "rich",
    "rospkg",
    "scipy",
    "shapely",
    "yaml",
)
ROSDEP_KEYS = {name: f"python3-{name}" for name in SAME_NAME}
ROSDEP_KEYS.update(PIL="python3-pil", typing_extensions="python3-typing-extensions")
PIP_ONLY = {"cloudpickle", "svgelements"}
"""These come from pip. No node needs them."""
EXTRAS = {"distributed", "lz4", "openai", "rosbags", "spark_dsg", "zstandard"}
OWN_REQUIREMENTS = re.findall(
    r'^    "([\w-]+)', (ROOT / "pyproject.toml").read_text().partition("[project.opt")[0], re.M
)


def is_standard(name):
    home = Path(sysconfig.get_paths()["stdlib"])
    places = (home / name, home / f"{name}.py", *home.glob(f"lib-dynload/{name}.*"))
    return name in sys.builtin_module_names or any(place.exists() for place in places)


def imported(package):
    names = set()
    for file in (package / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                modules = (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                )
                names |= {module.partition(".")[0] for module in modules}
    return {name for name in names - {package.name} if not is_standard(name)}


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_every_import_is_declared(package):
    names = imported(package)
    declared = {
        each.text
        for each in parse(package / "package.xml").getroot()
        if each.tag in ("depend", "exec_depend")
    }
    assert sorted({ROSDEP_KEYS.get(name, name) for name in names - EXTRAS - PIP_ONLY} - declared) == []
    by_pip = {PIP_NAMES.get(name, name) for name in names & {*ROSDEP_KEYS, *PIP_ONLY} - {"rospkg"}}
    assert by_pip <= set(OWN_REQUIREMENTS)
    text = (ROOT / "pyproject.toml").read_text()
    assert all(f'"{PIP_NAMES.get(name, name)}' in text for name in names & EXTRAS)


def test_the_build_names_what_is_missing_or_too_old(tmp_path):
    def check(project):
        command = [sys.executable, ROOT / "namo_core" / "cmake" / "check_python.py", project]
        return subprocess.run(command, capture_output=True, text=True)

    assert check(ROOT / "pyproject.toml").returncode == 0
    (tmp_path / "a.toml").write_text('dependencies = [\n    "numpy>=99.1",\n    "no_such_package>=1",\n]')
    done = check(tmp_path / "a.toml")
    assert done.returncode == 1 and "numpy 99.1 (it has" in done.stdout and "no_such_package 1" in done.stdout
