"""`namo layers BAG --config ROBOT.yaml`."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
import yaml
from PIL import Image

from namo_core.configuration.ros_map import read_free_cells
from namo_core.costmap.raster import rasterize_all
from namo_core.values.grid import OCCUPIED
from namo_sim.cli import main
from perception import bags, ros2_bags
from perception.people import lingering
from perception.recordings import BAG, RECORDINGS
from perception.rig import GRID, START
from perception.synthetic import block, box, errors, laser, mounted, prism, room, view
from support import needs_shared, reference_tool

BOX_CLASS = "classes: {box: {size: [0.3, 0.055]}}"
WALLS = shapely.union_all([shapely.Polygon(entry[0]) for entry in room()])
REAR = mounted(-0.1, 0, 0.3, math.pi, roll=math.pi)


def spin(scans=20, rate=1.8):
    """A robot that turns on the spot. Each scan takes 0.2 s, and its tf comes after it."""
    yield 1, "/tf_static", bags.tf(0, "/base_footprint", "/laser", REAR)
    yield 1, "/tf_static", bags.tf(0, "map", "odom", mounted(z=-0.078))
    for index in range(scans + 1):
        time, robot = 1 + index / 5, START._replace(yaw=index * rate / 5)
        if index < scans:
            mount = REAR.copy()
            mount[0, 3] = 0  # Cast from the axis, which stands still.
            yield (
                time,
                "/scan",
                bags.scan(time, "centre", laser(robot, room(), mount, 180, turn=rate / 5), 0.2),
            )
            yield time, "/tf_static", bags.tf(0, "laser", "centre", mounted(-0.1, z=0))
        yield time + 0.1, "/tf", bags.tf(time, "odom", "base_footprint", mounted(*robot[:2], 0, robot.yaw))


def layers(tmp_path, bag, config="{mapper: scan}", *flags):
    (tmp_path / "robot.yaml").write_text(config)
    outputs = ["--map-out", tmp_path / "map.yaml", "--out", tmp_path / "layers.json", *flags]
    return main(["layers", *map(str, [bag, "--config", tmp_path / "robot.yaml", *outputs])])


def written(tmp_path):
    """The centres of the free and of the occupied cells, and the objects."""
    grid, free = read_free_cells(tmp_path / "map.yaml")
    assert grid.origin.yaw == 0
    solid = np.array(Image.open(tmp_path / "map.pgm"))[::-1] == 0
    objects = json.loads((tmp_path / "layers.json").read_text())["objects"]
    return (*(shapely.points(grid.centers(np.argwhere(mask))) for mask in (free, solid)), objects)


@pytest.mark.parametrize(
    "compression, fence",
    [(None, ""), ("BZ2", ""), ("LZ4", "workspace: {origin: [2, -4, 0.8], size: [12, 12]}")],
)
def test_a_turning_robots_bag_becomes_a_map_of_the_room(tmp_path, capsys, compression, fence):
    bag = bags.write(tmp_path / "spin.bag", spin(), compression)
    assert layers(tmp_path, bag, f"mapper: scan\n{fence}", "--plot", tmp_path / "map.png") == 0
    free, solid, objects = written(tmp_path)
    assert len(free) > 4000 and len(solid) > 200 and objects == []
    assert shapely.distance(WALLS, solid).max() < 0.08
    output = capsys.readouterr()
    assert "/scan: 20 read" in output.out and output.err == ""
    assert Image.open(tmp_path / "map.png").width > 800


def record(tmp_path, suffix, messages, **options):
    """Write a ROS 1 bag, or the folder of a ROS 2 bag whose file has the suffix."""
    if suffix == ".bag":
        return bags.write(tmp_path / "a.bag", messages, **options)
    return ros2_bags.write(tmp_path / "run", suffix, ros2_bags.serialised(messages), **options)


@pytest.mark.parametrize("suffix, options", [(".bag", {"chunk_bytes": 4000}), (".db3", {}), (".mcap", {})])
@pytest.mark.parametrize("topics", [("/tf_static",), ("/tf", "/tf_static"), ("/scan",)])
def test_no_scan_is_lost_when_some_topics_were_written_last(tmp_path, capsys, suffix, options, topics):
    messages = sorted(spin(120), key=lambda message: message[1] in topics)
    assert layers(tmp_path, record(tmp_path, suffix, messages, **options)) == 0
    output = capsys.readouterr()
    assert "/scan: 120 read" in output.out and output.err == ""


@pytest.mark.parametrize("suffix, options", [(".db3", {}), (".db3", {"definitions": False}), (".mcap", {})])
def test_a_ros2_bag_gives_the_same_map_as_a_ros1_bag(tmp_path, suffix, options):
    folder, maps = record(tmp_path, suffix, spin(), **options), set()
    for bag in (record(tmp_path, ".bag", spin()), folder, folder / f"part_0{suffix}"):
        assert layers(tmp_path, bag) == 0
        maps.add((tmp_path / "map.pgm").read_bytes())
    assert len(maps) == 1


def test_a_type_that_an_old_ros2_bag_does_not_define_is_left_out_with_the_remedy(tmp_path, capsys):
    messages = [*spin(3), (1.3, "/namo/detections", bags.objects(1.3, "odom", [box(2, 1)]))]
    assert layers(tmp_path, record(tmp_path, ".db3", messages, definitions=False), BOX_CLASS) == 0
    assert "does not define namo_msgs/msg/ObjectArray; record it with" in capsys.readouterr().err


def test_a_folder_that_is_no_bag_is_refused_with_the_remedy(tmp_path, capsys):
    assert layers(tmp_path, tmp_path) == 2
    assert "not a ROS 2 bag; give the folder that `ros2 bag record` made" in capsys.readouterr().err
    bag = record(tmp_path, ".mcap", spin(3))
    assert layers(tmp_path, tmp_path) == 2
    assert f"give one of the bags in it, such as {bag}" in capsys.readouterr().err
    assert main(["layers", str(bag), "--label", "3", "--size", "1", "1"]) == 2
    assert "for a ROS 2 bag, give --config" in capsys.readouterr().err


@pytest.mark.parametrize("flag, name", [("--map-out", "metadata.yaml"), ("--out", "part_0.db3")])
def test_no_output_replaces_a_file_of_a_ros2_bag(tmp_path, capsys, flag, name):
    bag = record(tmp_path, ".db3", spin(3))
    assert layers(tmp_path, bag, "{}", flag, bag / name) == 2
    assert "is the input too" in capsys.readouterr().err


@pytest.mark.parametrize("suffix", [".bag", ".db3", ".mcap"])
def test_the_slam_map_and_the_detections_in_a_bag_are_used(tmp_path, suffix):
    cells = rasterize_all(GRID, [entry[0] for entry in room()]) * np.int8(OCCUPIED)
    extra = [
        (6, "/map", bags.grid(6, GRID, cells)),
        (6, "/namo/detections", bags.objects(6, "odom", [box(2, 1)])),
    ]
    assert layers(tmp_path, record(tmp_path, suffix, [*spin(), *extra]), BOX_CLASS) == 0
    _, solid, objects = written(tmp_path)
    assert objects == [{"id": "b", "class": "box", "pose": [2, 1, 0]}]
    assert all(shapely.distance(shapely.Point(spot), solid).min() < 0.05 for spot in ((2, 1), (5.95, 0.5)))


@pytest.mark.parametrize("suffix, options", [(".bag", {}), (".db3", {"definitions": False}), (".mcap", {})])
def test_a_camera_finds_its_box_where_the_maps_zero_is_above_the_floor(tmp_path, suffix, options):
    real = box(2.4, 2.2, 0.5)
    seen = view(START, [*room(), prism(real), block(2, 1.5, 2.2, 1.7, top=0.1)])
    seen = replace(seen, camera=mounted(z=-0.078) @ seen.camera)
    links = [("base_footprint", mounted(*START[:2], 0)), ("eye", seen.camera)]
    messages = [(1, "/tf_static", bags.tf(0, "map", *link)) for link in links]
    messages += [(time, *each) for time in (2, 3) for each in bags.frame(time, "eye", seen)]
    assert layers(tmp_path, record(tmp_path, suffix, messages, **options), f"mapper: rgbd\n{BOX_CLASS}") == 0
    _, solid, (found,) = written(tmp_path)
    assert errors(found["pose"], real.pose)[0] < 0.01
    assert shapely.distance(shapely.Point(2.02, 1.6), solid).min() < 0.04


def test_hydras_bag_goes_through_the_robots_configuration_too(tmp_path):
    assert layers(tmp_path, BAG, f"mapper: hydra\n{BOX_CLASS}") == 0
    assert len(written(tmp_path)[2]) == 4


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_bag_that_is_cut_off_is_read_as_far_as_it_goes(tmp_path, capsys, compression):
    bag = bags.write(tmp_path / "spin.bag", spin(60), compression, chunk_bytes=4000)
    bag.write_bytes(bag.read_bytes()[: bag.stat().st_size * 2 // 3])
    assert layers(tmp_path, bag) == 0
    assert len(written(tmp_path)[1]) > 200 and "is cut off after" in capsys.readouterr().err


def test_damage_anywhere_gives_a_map_or_one_message(tmp_path):
    data, rng = bags.write(tmp_path / "good.bag", spin(4)).read_bytes(), np.random.default_rng(0)
    statuses = set()
    for _ in range(15):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.integers(4100, len(data), 12)] = rng.integers(0, 256, 12)
        (tmp_path / "bad.bag").write_bytes(damaged.tobytes())
        statuses.add(layers(tmp_path, tmp_path / "bad.bag"))
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    "config, cause",
    [
        (
            "topics: {scan: [scan, rear]}",
            "has no topic /rear (sensor_msgs/LaserScan); its topics are: /scan (sensor",
        ),
        ("mapper: rgbd", "has no topic /camera/rgb/camera_info"),
        (
            "frames: {base: chassis}",
            "from 'chassis' to 'map'; the frames in its tf are: base_footprint, centre, laser",
        ),
        ("frames: {map: site}", "to 'site'; the frames in its tf are"),
        ("mapper: mine:connect", "robot.yaml: mapper: 'mine:connect' needs ROS"),
        ("camera: {rang: 1}", "robot.yaml: camera: 'rang' is not one of"),
    ],
)
def test_what_is_missing_is_named_beside_what_is_there(tmp_path, capsys, config, cause):
    assert layers(tmp_path, bags.write(tmp_path / "spin.bag", spin(3)), config) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "map.yaml").exists()


def test_a_class_name_that_only_ros_would_spoil_gets_a_warning(tmp_path, capsys):
    assert layers(tmp_path, record(tmp_path, ".bag", spin(3)), BOX_CLASS.replace("box", "box/large")) == 0
    assert "'box/large' cannot be a ROS parameter's key" in capsys.readouterr().err


def test_no_output_replaces_an_input(tmp_path, capsys):
    bag = bags.write(tmp_path / "spin.bag", spin(3))
    assert layers(tmp_path, bag, "{}", "--map-out", tmp_path / "robot.yaml") == 2
    assert (
        yaml.safe_load((tmp_path / "robot.yaml").read_text()) == {} and "--map-out" in capsys.readouterr().err
    )


@needs_shared
@pytest.mark.parametrize("log, plain_grids_cut_off", [("intel", 0.1), ("freiburg-079", 2.2)])
def test_real_laser_logs_keep_their_walls_and_their_floor(tmp_path, log, plain_grids_cut_off):
    scorer, source = reference_tool("recordings"), RECORDINGS / "laser" / f"{log}-corrected.log.gz"
    scorer.write_bag(source, tmp_path / "log.bag")
    assert layers(tmp_path, tmp_path / "log.bag") == 0
    score = scorer.score(source, tmp_path / "map.yaml")
    assert score["walls_lost_percent"] <= 1 and score["floor_not_free_percent"] <= 1
    assert score["unseen_floor_open_m2"] <= 2 and score["route_cut_off_percent"] <= plain_grids_cut_off + 0.5


@needs_shared
@pytest.mark.parametrize("pitch", [0, 2, -2])
def test_a_real_walk_with_a_tilted_camera_leaves_the_floor_free(tmp_path, pitch):
    scorer, source = reference_tool("recordings"), RECORDINGS / "rgbd" / "tum_cabinet"
    scorer.write_bag(source, tmp_path / "walk.bag", pitch)
    assert layers(tmp_path, tmp_path / "walk.bag", "{mapper: rgbd}") == 0
    score = scorer.score(source, tmp_path / "map.yaml")
    assert score["floor_occupied_percent"] <= 1 and score["floor_not_free_percent"] <= 8
    cabinet = shapely.box(-1.92, 0.23, -1.14, 0.67)
    free, solid, _ = written(tmp_path)
    assert (
        shapely.dwithin(cabinet, solid, 0.05).sum() > 30
        and not shapely.contains(cabinet.buffer(-0.08), free).any()
    )


@needs_shared
def test_real_people_leave_no_marks():
    seconds, in_sight = lingering()
    assert len(seconds) > 3000 and in_sight.max() <= 2
    assert np.count_nonzero(seconds > 2) <= 1  # One cell lies behind someone's legs for 11 s.
