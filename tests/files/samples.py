"""Small files of our own, for tests to change."""

import json
from pathlib import Path

from support import SCENARIOS

RELEASED = Path(__file__).parent / "released"
DOOR = (SCENARIOS / "door.yaml").read_text()

SVG = """<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 400" width="12cm" height="8cm">
  <namo_config cell_size_cm="5">
    <agent agent_id="robot_0"><goal goal_id="goal_0"/></agent>
  </namo_config>
  <path id="robot_0" type="shape" angle="90" d="M 100,80 120,100 100,120 80,100 Z"/>
  <path id="goal_0" d="m 490,290 h 20 v 20 h -20 z"/>
  <path id="upper" type="wall" d="M 290,0 H 310 V 150 H 290 Z"/>
  <path id="lower" type="wall" d="M 290,250 H 310 V 400 H 290 Z"/>
  <path id="crate" type="movable" d="m 280,170 h 40 v 60 h -40 z"/>
</svg>
"""

MAP = """image: map.pgm
resolution: 0.5
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
"""


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def saved(folder, content, name="scenario.yaml"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def released_record():
    return json.loads((RELEASED / "run-1.json").read_text())
