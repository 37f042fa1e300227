import math

import numpy as np
import pytest
import shapely

from namo_core.errors import InputError
from namo_core.values.geometry import Point, Pose, rectangle
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.palette import NO_CLASS, Palette
from namo_mapping.geometry.shapes import shape_of
from namo_mapping.sources.depth.images import colour_from, depth_from
from perception.synthetic import image

L_SHAPE = tuple(Point(*corner) for corner in ((0, 0), (0.4, 0), (0.4, 0.1), (0.1, 0.1), (0.1, 0.3), (0, 0.3)))


@pytest.mark.parametrize("outline", [rectangle(0.3, 0.055), L_SHAPE, L_SHAPE[::-1]])
def test_signed_distances_agree_with_shapely(outline):
    points, polygon = np.random.default_rng(0).uniform(-0.2, 0.45, (500, 2)), shapely.Polygon(outline)
    sign = np.where(shapely.contains_xy(polygon, *points.T), -1, 1)
    expected = sign * shapely.distance(polygon.exterior, shapely.points(points))
    assert shape_of(outline).distance(points) == pytest.approx(expected)


def test_symmetry_is_about_the_outline_and_not_its_origin():
    shifted = shape_of(tuple(Point(x + 0.1, y) for x, y in rectangle(0.3, 0.1)))
    assert shifted.turned_like(Pose(0, 0, 0), 3) == pytest.approx((0.2, 0, math.pi))
    assert [shape_of(outline).order for outline in (rectangle(0.2, 0.2), L_SHAPE)] == [4, 1]


def test_images_are_read_in_the_usual_encodings():
    rgb = np.arange(36, dtype=np.uint8).reshape(3, 4, 3)
    assert np.array_equal(colour_from(image(np.ascontiguousarray(rgb[..., ::-1]), "bgr8", 4)), rgb)
    for pixels, encoding in ((np.full((3, 4), 1500, ">u2"), "16UC1"), (np.full((3, 4), 1.5, "<f4"), "32FC1")):
        assert depth_from(image(pixels, encoding, 4)) == pytest.approx(np.full((3, 4), 1.5))
    with pytest.raises(InputError, match="'yuv422' is not one of rgb8"):
        colour_from(image(rgb, "yuv422"))
    with pytest.raises(InputError, match="do not make 4 x 3"):
        colour_from(image(rgb, "rgba8"))


def test_shaded_colours_have_their_class_and_dull_ones_have_none():
    pixels = np.array(
        [(255, 0, 0), (120, 20, 30), (20, 60, 200), (200, 160, 150), (20, 0, 0), (0, 255, 0)], np.uint8
    )
    assert Palette(["crate", "box"], {"crate": 225}).classify(pixels).tolist() == [0, 0, 1, *[NO_CLASS] * 3]


@pytest.mark.parametrize("hues", [{"bin": 10}, {"box": 400}, {"box": "red"}, {"box": 180}, [0]])
def test_wrong_hues_are_refused(hues):
    with pytest.raises(InputError, match="hues"):
        Palette(["box", "crate"], hues)


@pytest.mark.parametrize("values", [{"rang": 1}, {"range": -1}, {"height": "low"}, {"rgb": 3}, 7])
def test_wrong_camera_options_are_refused(values):
    with pytest.raises(InputError):
        CameraOptions.parse(values)
