"""What several test modules share."""

import importlib.util
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("NAMO_SHARED", ROOT.parent / "shared"))
SCENARIOS = ROOT / "namo_sim" / "src" / "namo_sim" / "scenarios"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference material in ../shared is absent")


def reference_checker():
    """The independent check_run module."""
    spec = importlib.util.spec_from_file_location("check_run", SHARED / "tools" / "check_run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
