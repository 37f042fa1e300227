import io
import math
import warnings

import numpy as np
import pytest
from PIL import Image

import namo_sim
from files.samples import MAP, changed, saved
from namo_core.configuration.ros_map import read_free_cells
from namo_core.configuration.text_file import InputWarning
from namo_core.costmap.raster import rasterize_all
from namo_core.errors import InputError
from namo_sim.files.ros_map import read_map
from support import SHARED, needs_shared, reference_checker

pytestmark = pytest.mark.filterwarnings("error::namo_core.configuration.text_file.InputWarning")

GREYS = np.array([[254, 0, 205], [206, 100, 255]], dtype=np.uint8)
FREE = [[True, False, True], [True, False, False]]  # The image's last row comes first.


def png(pixels, mode=None, **options):
    image = Image.fromarray(pixels)
    return encoded(image.convert(mode) if mode else image, "PNG", **options)


def encoded(image, file_format, **options):
    stream = io.BytesIO()
    image.save(stream, file_format, **options)
    return stream.getvalue()


def with_palette(**options):
    """GREYS, with each grey at another place in the palette than its own."""
    image = Image.fromarray(255 - GREYS)
    image.putpalette([255 - index for index in range(256) for _ in "rgb"])
    return encoded(image, "PNG", **options)


def free_cells(folder, image, text=MAP):
    saved(folder, image, "map.pgm")
    return read_free_cells(saved(folder, text, "map.yaml"))[1].tolist()


@pytest.mark.parametrize(
    "image",
    [
        b"P5\n3 2\n255\n" + GREYS.tobytes(),
        b"P5\n# CREATOR: map_saver.cpp 0.500 m/pix\n3 2\n# another\n255\n" + GREYS.tobytes(),
        b"P2\r\n# plain\r\n3 2\r\n255\r\n254 0 205\r\n206 100 255\r\n",
        b"P5# tight\n3 2# comments\n255\n" + GREYS.tobytes(),
        b"P2 3 2 15 15 0 12 13 6 15\n",
        b"P5\n3 2\n65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
        png(GREYS),
        png(GREYS, "RGB"),
        png(GREYS, "P"),
        png(GREYS.astype(np.uint16) * 257),
        encoded(Image.fromarray(GREYS), "BMP"),
        encoded(Image.fromarray(GREYS), "TGA"),
    ],
)
def test_every_kind_of_image_gives_the_same_cells(tmp_path, image):
    assert free_cells(tmp_path, image) == FREE


def test_colours_are_averaged_evenly(tmp_path):
    assert free_cells(tmp_path, png(np.array([[[255, 108, 255], [255, 255, 100]]], np.uint8))) == [
        [True, False]
    ]


@pytest.mark.parametrize("mode", ["RGBA", "LA"])
def test_alpha_counts_as_a_colour_in_trinary_mode_alone(tmp_path, mode):
    assert free_cells(tmp_path, png(GREYS, mode), MAP + "mode: scale") == FREE
    with pytest.warns(InputWarning, match="without alpha"):
        assert free_cells(tmp_path, png(GREYS, mode)) == [[True, False, True], [True, False, True]]


@pytest.mark.parametrize("image", [b"P2 2 1 254 205 206\n", b"P5 2 1 254\n\xcd\xce"])
def test_a_level_scaled_to_255_is_rounded_down(tmp_path, image):
    assert free_cells(tmp_path, image) == [[False, True]]  # 205.8 and 206.8


@pytest.mark.parametrize("mode", ["trinary", "scale"])
@pytest.mark.parametrize(("depth", "step"), [(np.uint8, 1), (np.uint16, 257)])
def test_a_grey_marked_transparent_is_averaged_with_its_alpha(tmp_path, mode, depth, step):
    image = png(np.array([[155, 156, 254, 255]], depth) * step, transparency=254 * step)
    assert free_cells(tmp_path, image, MAP + f"mode: {mode}") == [[False, True, False, True]]


@pytest.mark.parametrize(
    "image",
    [with_palette(transparency=b"\xff\xfe"), encoded(Image.fromarray(GREYS), "TIFF")],
    ids=["PNG", "TIFF"],
)
def test_a_translucent_palette_and_any_tiff_have_alpha(tmp_path, image):
    with pytest.warns(InputWarning, match="without alpha"):
        assert free_cells(tmp_path, image) == [[True, False, True], [True, False, True]]


def test_a_palette_that_map_server_misreads_is_read_by_its_colours_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="has a palette"):
        assert free_cells(tmp_path, with_palette()) == FREE


@pytest.mark.parametrize("yes", ["1", "true"])
def test_negate(tmp_path, yes):
    assert free_cells(tmp_path, png(255 - GREYS), changed(MAP, "negate: 0", f"negate: {yes}")) == FREE


def test_in_raw_mode_only_zero_is_free(tmp_path):
    assert free_cells(tmp_path, png(GREYS), MAP + "mode: raw") == [[False] * 3, [False, True, False]]


def test_a_threshold_that_frees_unknown_grey_is_obeyed_with_a_warning(tmp_path):
    with pytest.warns(
        InputWarning, match=r"free_thresh: 0.25 reads .* \(17% of the map\).* lower it to 0.196"
    ):
        assert free_cells(tmp_path, png(GREYS), changed(MAP, "0.196", "0.25"))[1][2]


@pytest.mark.parametrize("nan", ["-nan", "nan", ".NaN"])
def test_a_yaw_saved_as_nan_is_zero(tmp_path, nan):
    saved(tmp_path, png(GREYS), "map.pgm")
    with pytest.warns(InputWarning, match="taking 0"):
        grid, _ = read_map(saved(tmp_path, changed(MAP, "[0, 0, 0]", f"[1, 2, {nan}]")))
    assert grid.origin == (1, 2, 0)


def test_an_image_saved_with_another_machines_path_is_found_beside_the_map(tmp_path):
    with pytest.warns(InputWarning, match="image: there is no"):
        assert free_cells(tmp_path, png(GREYS), changed(MAP, "map.pgm", "/home/nobody/maps/map.pgm")) == FREE


@pytest.mark.parametrize(
    ("image", "old", "new", "message"),
    [
        (png(GREYS), "0.196", "19.6", "free_thresh: "),
        (png(GREYS), "resolution: 0.5\n", "", "resolution: is missing"),
        (png(GREYS), "resolution", "resolutoin", "resolutoin: unknown key; did you mean 'resolution'"),
        (png(GREYS), "negate", "mode: binary\nnegate", "mode: must be 'trinary', 'scale' or 'raw'"),
        (png(GREYS), "[0, 0, 0]", "[nan, 0, 0]", r"origin\[0\]: 'nan' is not a finite"),
        (png(GREYS), "map.pgm", "gone.pgm", "image: .*gone.pgm: cannot be read: No such file"),
        (b"P5\n3 2\n255\n\0", "", "", "image: .*cannot be read"),
        (b"P2 1 1 0 0\n", "", "", "image: .*gives 0 as the greatest level"),
        (b"version https://git-lfs", "", "", "image: .*is not a PGM"),
        (b"P5\n8000 8000\n255\n", "", "", "more pixels than the limit"),
        (b"P5\n900000 900000\n255\n", "", "", "more pixels than the limit"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, image, old, new, message):
    with pytest.raises(InputError, match=f"map.yaml: .*{message}"):
        free_cells(tmp_path, image, changed(MAP, old, new))


@pytest.mark.parametrize("seed", range(12))
def test_the_rectangles_cover_exactly_the_cells_that_are_not_free(tmp_path, seed):
    random = np.random.default_rng(seed)
    solid = (random.random(random.integers(1, 9, 2)) < seed / 11).repeat(2, axis=0)
    saved(tmp_path, png(np.where(solid[::-1], 0, 254).astype(np.uint8)), "map.pgm")
    origin = random.uniform(-4, 4, 3).round(2).tolist()
    grid, outlines = read_map(saved(tmp_path, changed(MAP, "[0, 0, 0]", str(origin))))
    assert np.array_equal(rasterize_all(grid, outlines), solid)
    assert sum(math.dist(a, b) * math.dist(b, c) for a, b, c, _ in outlines) == pytest.approx(solid.sum() / 4)


@pytest.mark.parametrize("yaw", [0, 0.7, 3.14])
def test_a_turned_map_with_a_wall_saved_as_unknown_is_solved(tmp_path, yaw):
    pixels = np.full((80, 120), 254, np.uint8)
    pixels[:30, 58:62] = pixels[50:, 58:62] = 205
    (tmp_path / "maps").mkdir()
    saved(tmp_path / "maps", png(pixels), "map.pgm")
    saved(tmp_path / "maps", changed(changed(MAP, "0.5", "0.05"), "[0, 0, 0]", f"[-3, 7, {yaw}]"), "map.yaml")

    def place(x, y):
        return [-3 + x * math.cos(yaw) - y * math.sin(yaw), 7 + x * math.sin(yaw) + y * math.cos(yaw)]

    keys = {
        "format": "namo-scenario/1",
        "map": "maps/map.yaml",
        "robot": {"start": place(1, 1)},
        "sensor": {"range": 3.5},
        "goal": {"center": place(5, 1)},
        "classes": {"box": {"size": [0.3, 0.055], "grasps": [[0.6, 0], [-0.6, 0]]}},
        "objects": [{"id": 1, "class": "box", "pose": [*place(3, 2), yaw]}],
    }
    scenario, settings = namo_sim.parse_scenario(keys, tmp_path), namo_sim.Settings()
    record = namo_sim.to_record(scenario, settings, namo_sim.solve(scenario, settings))
    assert (record["outcome"], namo_sim.validate_run(scenario, record).relocations) == ("reached", 1)
    record["actions"] = [{"type": "move", "path": [place(1, 1), place(5, 1)]}]
    with pytest.raises(namo_sim.InvalidRun, match=r"touches a fixed obstacle \(map\)"):
        namo_sim.validate_run(scenario, record)
    with pytest.raises(InputError, match=r"robot\.start: .* is inside a cell of the map that is not free"):
        namo_sim.parse_scenario({**keys, "robot": {"start": place(3, 1)}}, tmp_path)


@needs_shared
@pytest.mark.parametrize("name", ["aws_small_house", "willow_garage"])
def test_real_maps_reach_their_goals(name):
    path, settings = SHARED / "data" / "maps" / name / "scenario.yaml", namo_sim.Settings()
    scenario = namo_sim.load_scenario(path)
    record = namo_sim.to_record(scenario, settings, namo_sim.solve(scenario, settings))
    assert record["outcome"] == "reached"
    assert namo_sim.validate_run(scenario, record) == pytest.approx(reference_checker().check(path, record))


@needs_shared
@pytest.mark.parametrize(
    ("file", "yaw", "warns"),
    [
        ("citi_lab/citi_full.yaml", 0, True),
        ("mit_stata_basement/stata_basement.yaml", 3.14, False),
        ("turtlebot3_world/map.yaml", 0, False),
    ],
)
def test_real_maps_have_the_free_area_that_the_reference_reads(file, yaw, warns):
    path = SHARED / "data" / "maps" / file
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        grid, free = read_free_cells(path)
    workspace, solid = reference_checker().read_map(path)
    assert free.sum() * grid.resolution**2 == pytest.approx(workspace.area - sum(run.area for run in solid))
    assert (grid.origin.yaw, bool(caught)) == (yaw, warns)
