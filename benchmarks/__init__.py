"""The scripts behind docs/results.md. Run one from the repository's root with `python -m benchmarks.NAME`.

They share their synthetic scenes and recordings with the tests, so this puts `tests/` on the import path.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
