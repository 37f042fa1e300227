import math

import numpy as np
import pytest
import yaml

from namo_core.costmap.raster import rasterize_all
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.snapshot import Robot
from namo_mapping.detectors.palette import Palette
from namo_mapping.geometry.shapes import shape_of, to_world
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.hydra.advice import advice_on
from namo_mapping.sources.hydra.feed import class_labels, prepare
from namo_mapping.sources.hydra.files import read_recording
from namo_mapping.sources.hydra.graph import ObjectNode, SceneGraph
from namo_mapping.sources.hydra.source import HydraSource
from namo_mapping.sources.stamped_pose import StampedPose
from perception.recordings import BAG, truth
from perception.synthetic import BOX, block, box, errors, prism, room, scan, view
from support import ROOT

GRID = Grid.within(Pose(0, 0), 6, 4, 0.05)
PALETTE = Palette(["box"])


class Rig:
    def __init__(self):
        self.layers = Layers(GRID)
        self.mapper = Mapper(self.layers, Robot(), [BOX])
        self.hydra = HydraSource(self.mapper, {3: BOX})

    def play(self, graph, grid=None):
        if grid:
            self.hydra.add_grid(*grid)
        self.hydra.add_graph(graph)

    def show(self, boxes, times=1):
        """What a perfect Hydra would publish of the room."""
        rim = to_world([item.pose for item in boxes], shape_of(BOX.outline).rim).reshape(-1, 2)
        graph = SceneGraph((), np.column_stack((rim, np.full(len(rim), 0.1))), np.full(len(rim), 3))
        solid = rasterize_all(GRID, [entry[0] for entry in room()] + [item.footprint for item in boxes])
        for _ in range(times):
            self.play(graph, (GRID, np.where(solid, OCCUPIED, FREE).astype(np.int8)))

    def lift(self, pose):
        item = self.nearest(pose)
        self.layers.lift(item.id, Grasp(LIFT, 0))
        self.mapper.vacate(item)

    def place(self, pose):
        item = self.layers.load.item.at(pose)
        self.layers.place(pose)
        self.mapper.pin(item)

    def nearest(self, pose):
        return min(self.layers.objects, key=lambda item: errors(item.pose, pose))

    def around(self, pose, reach=0.25):
        return self.mapper.snapshot(pose).occupancy[GRID.window(GRID.cell(pose), reach)]


@pytest.mark.parametrize("with_grids", [True, False])
def test_the_recordings_in_order_leave_no_outdated_object_and_keep_every_id(with_grids):
    pytest.importorskip("rosbags")
    rig, ids = Rig(), {}
    for index, (graph, grid) in enumerate(read_recording(BAG)):
        real = truth("before" if index < 2 else "after")
        if index == 2:
            rig.lift(truth("before")["pair_north"])
            rig.place(real["pair_north"])
        rig.play(graph, grid if with_grids else None)
        names = [min(real, key=lambda name: errors(real[name], item.pose)) for item in rig.layers.objects]
        assert len(set(names)) == len(names) and len(names) >= (4 if index else 2)
        for name, item in zip(names, rig.layers.objects):
            metres, degrees = errors(item.pose, real[name])
            assert metres < 0.04 and (degrees < 12 or index == 0)
            assert ids.setdefault(name, item.id) == item.id
        for pose in (*real.values(), truth("before")["pair_north"]):
            assert not (rig.around(pose) == OCCUPIED).any()
        assert (rig.around(Pose(2.94, 1.0), 0) == OCCUPIED).all()
        if index >= 2:
            assert (rig.around(truth("before")["pair_north"], 0.05 * with_grids) == FREE).all()
    assert len(set(ids.values())) == 4


def test_a_recorded_stub_is_unconfirmed_and_unknown():
    pytest.importorskip("rosbags")
    rig, stub = Rig(), truth("before")["pair_south"]
    rig.play(*next(read_recording(BAG)))
    assert errors(rig.nearest(stub).pose, stub)[0] > 0.1
    assert (rig.around(Pose(2.87, 1.91), 0) == UNKNOWN).all()


def test_stale_evidence_is_overruled_only_until_it_is_seen_afresh():
    rig, old, new = Rig(), box(2, 2), box(1.5, 1, 1)
    rig.show([old])
    name = rig.nearest(old.pose).id
    rig.lift(old.pose)
    assert (rig.around(old.pose) == FREE).all()
    rig.place(new.pose)
    rig.show([box(2.01, 2)], 5)
    assert [(item.id, item.pose) for item in rig.layers.objects] == [(name, new.pose)]
    assert (rig.around(old.pose) == FREE).all()
    rig.show([new], 2)
    assert (rig.around(new.pose) == FREE).all()
    rig.show([new, old])
    assert len(rig.layers.objects) == 2
    rig.show([old], 2)
    assert [errors(item.pose, old.pose)[0] < 0.01 for item in rig.layers.objects] == [True]


def test_merged_split_and_repeated_nodes_become_whole_objects():
    nodes = [
        ObjectNode(1, 3, Pose(1, 1, math.pi / 2), (0.235, 0.3)),
        *(ObjectNode(2, 3, Pose(x, 2), (0.14, 0.05)) for x in (1.92, 2.08)),
        *(ObjectNode(3, 3, Pose(4, y), (0.3, 0.0)) for y in (0.99, 1.0, 1.01)),
        ObjectNode(4, 3, Pose(4, 3), (0.05, 0.08)),
        ObjectNode(5, 2, Pose(5, 3), (0.3, 0.055)),
    ]
    rig = Rig()
    rig.play(SceneGraph(tuple(nodes)))
    assert len(rig.layers.objects) == 4
    for pose in (Pose(1, 1.09), Pose(1, 0.91), Pose(2, 2), Pose(4, 1)):
        metres, degrees = errors(rig.nearest(pose).pose, pose)
        assert metres < 0.02 and degrees < 5


def test_grids_of_any_extent_and_resolution_add_up():
    rig, wall = Rig(), np.full((100, 100), FREE, np.int8)
    wall[:, 50] = OCCUPIED
    rig.play(SceneGraph(()), (Grid(Pose(-0.8, -0.8), 0.1, 20, 20), np.full((20, 20), FREE, np.int8)))
    rig.play(SceneGraph(()), (Grid(Pose(4.5, 3), 0.02, 100, 100), wall))
    rig.play(SceneGraph(()), (Grid(Pose(40, 40), 0.05, 100, 100), wall))
    cells = rig.mapper.snapshot(Pose(0, 0)).occupancy
    assert (cells[:24, :24] == FREE).all() and (cells[24:60] == UNKNOWN).all()
    assert (cells[60:, 110] == OCCUPIED).all() and (cells[60:, 90:110] == FREE).all()


def test_the_live_camera_corrects_near_objects_and_hydra_does_not_undo_it():
    rig, near, far = Rig(), box(2, 2, 0.2), box(4, 2)
    seen = [box(2, 2.03, 0), box(4, 2.03)]
    rig.show(seen)
    robot = Pose(1, 2, 0)
    rig.hydra.add_view(view(robot, [*room(), prism(near), prism(far)]), StampedPose(robot))
    rig.show([box(2.01, 2.03, 0), seen[1]], 3)
    assert [item.id for item in rig.layers.objects] == ["o01", "o02"]
    assert errors(rig.nearest(near.pose).pose, near.pose)[0] < 0.005
    assert errors(rig.nearest(far.pose).pose, seen[1].pose)[0] < 0.005


def test_the_lidar_shows_what_hydra_has_not_seen_yet():
    rig, robot, rng = Rig(), Pose(1, 2, 0), np.random.default_rng(0)
    rig.mapper.add_scan(scan(robot, room(), rng), StampedPose(robot))
    assert (rig.around(robot, 0.7) == FREE).all()
    rig.show([])
    for _ in range(3):
        rig.mapper.add_scan(scan(robot, [*room(), prism(box(2, 2, 1.5))], rng), StampedPose(robot))
    assert (rig.around(Pose(2, 2)) == UNKNOWN).any() and not (rig.around(Pose(2, 2)) == OCCUPIED).any()


def test_a_laser_does_not_clear_the_low_obstacle_that_hydra_has_seen():
    rig, robot, rng = Rig(), Pose(1, 2, 0), np.random.default_rng(0)
    low = block(2, 1.9, 2.2, 2.1, top=0.1)
    vertices = np.column_stack((rng.uniform((2, 1.9), (2.2, 2.1), (200, 2)), np.full(200, 0.1)))
    cells = rasterize_all(GRID, [low[0]]) * np.int8(OCCUPIED)
    rig.play(SceneGraph((), vertices, np.full(200, 2)), (GRID, cells))
    for _ in range(5):
        rig.mapper.add_scan(scan(robot, [*room(door=(3, 3.1)), low], rng), StampedPose(robot))
    assert (rig.around(Pose(2.1, 2), 0.05) == OCCUPIED).all()


def test_the_feed_has_label_ids_and_blanks_invalid_depth_and_the_robot():
    robot = Pose(1, 2, 0)
    arm = block(1.15, 2.09, 1.25, 2.11, 0.4, 0.3)
    frame = view(robot, [block(3, 0, 3.1, 2), prism(box(2, 2, 1.5)), arm], width=640)
    feed = prepare(frame, PALETTE, {"box": 3}, robot, Robot())
    depth = frame.depth[::2, ::2]
    assert np.isnan(depth).any() and (depth < 0.25).any()
    assert np.array_equal(feed.depth == 0, ~(depth > 0.3))
    assert np.array_equal(feed.labels == 0, feed.depth == 0)
    assert np.array_equal(feed.labels == 3, feed.rgb[..., 1] == 0)
    assert (feed.labels[-1, 0], feed.labels[30, -50]) == (1, 2)
    assert feed.intrinsics.fx == frame.intrinsics.fx / 2


def test_labels_go_by_name_unless_given():
    assert class_labels(["crate", "box"]) == {"box": 3, "crate": 4}
    assert class_labels(["box"], {"box": 9}) == {"box": 9}
    for given in ({"box": 3}, {"box": 3, "crate": 3}, {"box": 3, "crate": "a"}, [3, 4]):
        with pytest.raises(InputError, match="labels"):
            class_labels(["crate", "box"], given)


def test_a_stock_hydra_is_told_what_to_change_and_ours_is_not():
    stock = {
        "odom_frame": "odom",
        "active_window": {
            "sinks": [{"type": "TsdfOccupancyPublisher", "extraction": {"min_distance": 0.25}}]
        },
    }
    frame, grid = advice_on(stock, "map")
    assert "odom_frame:=map" in frame and "by 0.3 m" in grid
    ours = yaml.safe_load((ROOT / "namo_mapping" / "config" / "hydra.yaml").read_text())
    assert not list(advice_on({**ours, "odom_frame": "/map"}, "map"))
