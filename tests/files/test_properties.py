"""Seeded properties of the parsers. Set NAMO_FUZZ to a number of examples for a longer, unseeded search."""

import contextlib
import os

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from files.samples import MAP, RELEASED, SVG, saved
from namo_core.configuration.ros_map import read_free_cells
from namo_core.configuration.yaml_tree import parse_yaml
from namo_core.costmap.raster import rasterize_all
from namo_sim import InputError, InvalidRun, load_scenario, read_record, validate_run
from namo_sim.files.namosim import import_namosim
from namo_sim.files.ros_map import read_map
from namo_sim.files.svg import filled, simple_pieces

pytestmark = pytest.mark.filterwarnings("ignore::namo_core.configuration.text_file.InputWarning")

examples = settings(
    max_examples=int(os.environ.get("NAMO_FUZZ", 100)),
    derandomize="NAMO_FUZZ" not in os.environ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

PGM = b"P5\n# comment\n4 2\n255\n\xfe\xfe\0\xcd\xfe\0\0\xfe"
RELEASED_SCENARIO = load_scenario(RELEASED / "scenario-1.yaml")
WORDS = rb"""0 -1 1e308 1e-320 9999999 .nan null true [] {} [[]] , : - " ' &a *a << !!set ? \u0000 \ud800 < > &#0;
    M z A c 0,0 e . \xff""".split()


@st.composite
def damaged(draw, data):
    """The bytes with a few pieces cut, repeated or replaced."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.integers(0, 8))
        piece = st.sampled_from([b"", b"\n", b" ", data[start:end] * 2, *WORDS]) | st.binary(max_size=3)
        data = data[:start] + draw(piece) + data[end:]
    return data


IMAGES = damaged(PGM) | damaged(b"P2 4 2 # comment\n15\n15 15 0 12\n15 0 0 15\n")


@contextlib.contextmanager
def read_or_refused(path):
    """Any other exception fails the test."""
    try:
        yield
    except InputError as error:
        assert str(error).startswith(f"{path}: ") and "\n" not in str(error)


@examples
@given(data=damaged((RELEASED / "scenario-1.yaml").read_bytes()))
def test_a_damaged_scenario_is_sound_or_refused(tmp_path, data):
    path = saved(tmp_path, data)
    with read_or_refused(path):
        scenario = load_scenario(path)
        assert min(scenario.grid.shape) > 0 and scenario.task.robot.radius > 0
        assert all(shapely.Polygon(item.outline).is_valid for item in scenario.fixed)


@examples
@given(data=damaged((RELEASED / "run-1.json").read_bytes()))
def test_a_damaged_record_is_judged_or_refused(tmp_path, data):
    path = saved(tmp_path, data)
    with read_or_refused(path), contextlib.suppress(InvalidRun):
        assert validate_run(RELEASED_SCENARIO, read_record(path)).relocations == 1


@examples
@given(files=st.tuples(damaged(MAP.encode()), st.just(PGM)) | st.tuples(st.just(MAP), IMAGES))
def test_a_damaged_map_is_sound_or_refused(tmp_path, files):
    path, _ = saved(tmp_path, files[0]), saved(tmp_path, files[1], "map.pgm")
    with read_or_refused(path):
        grid, outlines = read_map(path)
        assert np.array_equal(rasterize_all(grid, outlines), ~read_free_cells(path)[1])


@examples
@given(data=damaged(SVG.encode()))
def test_a_damaged_drawing_is_converted_or_refused(tmp_path, data):
    path = saved(tmp_path, data)
    with read_or_refused(path):
        robot = import_namosim(path)["robot"]
        assert len(robot["footprint"]) >= 3 if "footprint" in robot else robot["radius"] > 0


@examples
@given(st.lists(st.lists(st.tuples(*[st.integers(0, 40).map(lambda n: n / 7)] * 2), max_size=9), max_size=3))
def test_any_scribble_becomes_simple_polygons_of_the_same_area(rings):
    area = filled(rings)
    pieces = list(simple_pieces(area))
    assert all(piece.is_valid and not piece.interiors for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(area.area, abs=0.005)


texts = st.text(st.characters(exclude_categories=["Cs"]), max_size=6).filter(lambda text: text != "<<")
trees = st.recursive(
    texts | st.none(), lambda inner: st.lists(inner) | st.dictionaries(texts, inner), max_leaves=8
)


@examples
@given(trees, st.booleans())
def test_what_pyyaml_writes_is_read_back(tree, flow):
    assert parse_yaml(yaml.safe_dump(tree, default_flow_style=flow)) == tree
