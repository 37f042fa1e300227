"""How each thing looks, in the pictures and in their legends. The colours suit colour-blind readers."""

from __future__ import annotations

import contextlib
import warnings
from functools import lru_cache
from typing import Any, Dict, Iterable, Iterator, List, Optional

import matplotlib.style
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

INK, BLUE, GREEN, RED, PURPLE = "#22272e", "#0072b2", "#009e73", "#d55e00", "#a0459b"

AREAS: Dict[str, Dict[str, Any]] = {
    "free": {"facecolor": "#ffffff"},
    "unknown": {"facecolor": "#dfe3e8"},
    "unseen obstacle": {"facecolor": "#b9c0ca"},
    "fixed obstacle": {"facecolor": INK},
    "wall or unknown": {"facecolor": "#b9c0ca", "antialiased": False},
    "unmovable object": {"facecolor": "#6b7480", "edgecolor": INK, "linewidth": 0.6},
    "object": {"facecolor": "#f0c05a", "edgecolor": "#9a6a00", "linewidth": 0.7},
    "old place": {"facecolor": "none", "edgecolor": RED, "linewidth": 0.7},
    "moved object": {"facecolor": RED, "edgecolor": RED, "linewidth": 1.2},
    "planned place": {"facecolor": "#ffffff", "edgecolor": PURPLE, "linewidth": 1.2},
    "goal": {"facecolor": "#99d8c7", "edgecolor": GREEN, "linewidth": 1.2},
    "missed goal": {"facecolor": "#ffffff", "edgecolor": INK, "linewidth": 1.2},
    "put by people": {"facecolor": "#ecd5ea", "edgecolor": PURPLE, "linewidth": 1.0},
    "keep out": {"facecolor": "none", "edgecolor": "#b2182b", "linewidth": 0.8, "hatch": "xxxx"},
    "keep clear": {"facecolor": "none", "edgecolor": "#d9a400", "linewidth": 0.8, "hatch": "////"},
    "robot": {"facecolor": "#b3d5e8", "edgecolor": BLUE, "linewidth": 1.2},
    "earlier pose": {"facecolor": "none", "edgecolor": BLUE, "linewidth": 0.4},
}
LINES: Dict[str, Dict[str, Any]] = {
    "route": {"color": BLUE, "linewidth": 1.4},
    "relocation": {"color": RED, "linewidth": 1.8},
    "detour path": {"color": "#66c5ab", "linewidth": 2.6},
    "clearing path": {"color": PURPLE, "linewidth": 1.2, "linestyle": (0, (3, 2))},
    "start": {"color": BLUE, "linestyle": "", "marker": "o", "markersize": 5},
    "goal reached": {"color": GREEN, "linestyle": "", "marker": "o", "markersize": 4},
    "goal not reached": {"color": INK, "linestyle": "", "marker": "x", "markersize": 5},
    "taken away": {"color": PURPLE, "linestyle": "", "marker": "x", "markersize": 5, "mew": 1.0},
    "frontier": {"color": INK, "linestyle": "", "marker": "D", "markersize": 5},
    "grasp point": {"color": "#9a6a00", "linestyle": "", "marker": "+", "markersize": 3.5, "mew": 0.7},
}
LABEL_BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5}

_FONT = "DejaVu Sans"


def legend_entry(name: str) -> Artist:
    return Patch(label=name, **AREAS[name]) if name in AREAS else Line2D([], [], label=name, **LINES[name])


@contextlib.contextmanager
def plot_style(names: Iterable[str]) -> Iterator[None]:
    """Use NAMO's style whatever the user's matplotlibrc says, with fonts that can show `names`, and without TeX."""
    families: List[str] = [_FONT, *sorted(filter(None, set(map(_font_for, set("".join(names))))))]
    settings = {
        "font.family": list(dict.fromkeys(families)),
        "font.size": 9,
        "hatch.linewidth": 0.5,
        "text.parse_math": False,
        "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
        "svg.fonttype": "none",
        "svg.hashsalt": "namo",
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def legible(text: str) -> str:
    """Return text in which a letter that no installed font has is written as its escape, so that names still differ."""
    return "".join(letter if _font_for(letter) else ascii(letter)[1:-1] for letter in text)


@lru_cache(maxsize=None)
def _font_for(letter: str) -> Optional[str]:
    if letter.isascii():
        return _FONT
    for entry in sorted(
        font_manager.fontManager.ttflist, key=lambda entry: (entry.name != _FONT, entry.name)
    ):
        # Last Resort has a box for every letter.
        if entry.style == "normal" and entry.weight == 400 and "Last Resort" not in entry.name:
            with contextlib.suppress(OSError, RuntimeError):
                if font_manager.get_font(entry.fname).get_char_index(ord(letter)):
                    return str(entry.name)
    return None
