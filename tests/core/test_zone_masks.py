import numpy as np
import pytest
import yaml
from PIL import Image

from namo_core.configuration.config import parse_config
from namo_core.configuration.config_file import check_config_file
from namo_core.configuration.text_file import InputWarning
from namo_core.costmap.zones import shape_of, zone_mask
from namo_core.errors import InputError
from namo_core.values.checks import checked_outline
from namo_core.values.geometry import Pose
from namo_core.values.grid import Grid
from namo_core.values.masks import zones_from_mask
from namo_core.values.zones import polygons_of

TRIANGLE = [[0, 0], [1, 0], [0, 1]]


def grid_of(mask):
    return Grid(Pose(-1, 2, 0.3), 0.1, *mask.shape)


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.8, 1])
def test_zones_cover_exactly_the_cells_of_a_mask_with_simple_polygons(share):
    mask = np.random.default_rng(0).random((20, 30)) < share
    zones = zones_from_mask("mask", grid_of(mask), mask)
    assert np.array_equal(zone_mask(grid_of(mask), zones), mask)
    assert all(checked_outline(polygon, "zone") for polygon in polygons_of(zones))
    assert len({zone.name for zone in zones}) == len(zones)


def test_a_disc_is_one_polygon_and_a_ring_is_few():
    distance = np.hypot(*np.mgrid[-40:40, -40:40])
    mask = (distance < 10) | ((distance > 25) & (distance < 35))
    ring, disc = zones_from_mask("mask", grid_of(mask), mask)
    assert (len(disc.polygons), len(ring.polygons)) == (1, 2)


def test_an_outline_with_too_many_corners_is_cut():
    mask = np.ones((2, 6001), bool)
    mask[1, 1::2] = False
    (comb,) = zones_from_mask("mask", grid_of(mask), mask)
    assert [bool(checked_outline(polygon, "zone")) for polygon in comb.polygons] == [True, True]


def test_a_speckled_mask_is_refused():
    mask = np.zeros((220, 220), bool)
    mask[::2, ::2] = True
    with pytest.raises(InputError, match="too speckled"):
        zones_from_mask("mask", grid_of(mask), mask)


def save_mask(folder, level=0, **keys):
    """Save a mask whose only zone is from (10, 21) to (11, 22), with unknown and free cells beside it."""
    pixels = np.full((4, 4), 254, np.uint8)
    pixels[:2, :2], pixels[3] = level, 205
    Image.fromarray(pixels).save(folder / "stairs.pgm")
    file = {"image": "stairs.pgm", "resolution": 0.5, "origin": [10, 20, 0], "negate": 0}
    file.update({"occupied_thresh": 0.65, "free_thresh": 0.196, **keys})
    (folder / "stairs.yaml").write_text(yaml.safe_dump(file))


@pytest.mark.parametrize(
    "keys", [{}, {"mode": "scale", "occupied_thresh": 1, "free_thresh": 0}, {"mode": "raw", "level": 100}]
)
def test_a_configuration_takes_polygons_and_masks_beside_its_file(tmp_path, keys):
    save_mask(tmp_path, **keys)
    parameters = {"keep_out": [TRIANGLE, "stairs.yaml"], "keep_clear": ["stairs.yaml"]}
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump(parameters))
    config = check_config_file(tmp_path / "robot.yaml")
    triangle, stairs = config.zones.keep_out
    assert (triangle.name, stairs.name) == ("keep_out[0]", "stairs.yaml at (10.50, 21.50)")
    assert shape_of(stairs).bounds == (10, 21, 11, 22)
    assert config.keep_clear == stairs.polygons
    assert parse_config({**parameters, "config": str(tmp_path / "robot.yaml")}).zones == config.zones


def test_a_mask_with_no_zone_gets_a_warning(tmp_path):
    save_mask(tmp_path, level=150)
    with pytest.warns(InputWarning, match="no occupied cell"):
        assert parse_config({"keep_out": [str(tmp_path / "stairs.yaml")]}).zones.keep_out == ()


@pytest.mark.parametrize(
    "entry, cause",
    [
        ("lost.yaml", r"keep_out\[1\]: lost.yaml: cannot be read"),
        ("stairs.pgm", r"keep_out\[1\]: stairs.pgm: is an image"),
        ([[0, 0], [1, 1], [2, 2]], r"keep_out\[1\]: is not a simple polygon"),
        ([[0, 0], [1, "a"], [2, 0]], "keep_out/1/1/1: Input should be a valid number"),
    ],
)
def test_a_bad_entry_is_named(entry, cause):
    with pytest.raises(InputError, match=cause):
        parse_config({"keep_out": [TRIANGLE, entry]})
