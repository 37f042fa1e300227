"""Labels, tags, detections with no ids, and classes with a range of sizes."""

import json
import math
from dataclasses import replace
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.transform import Rotation

from namo_core.compat.class_names import class_named, name_with_size
from namo_core.configuration.config import parse_config
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.objects import MapObject
from namo_core.values.sizes import size_of, sized
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.external import read_boxes
from namo_mapping.detectors.measuring import measure_object
from namo_mapping.detectors.tag_table import parse_tags
from namo_mapping.detectors.tags import object_from_tag
from namo_mapping.sources.depth.pairing import Pairing
from namo_sim.cli import main
from perception import apriltags, bags
from perception.real_frames import SHAPE, mapped
from perception.rig import START, Rig
from perception.synthetic import BOX, RED, box, errors, mounted, prism, room, view
from support import CARTON

RANGED = {"size_range": [[0.3, 0.6], [0.3, 0.5]], "height_range": [0.2, 0.4], "grasps": [[0.6, 0], [0, -0.6]]}
FAMILY = parse_config({"classes": {"carton": RANGED}}).object_classes["carton"]
LABELS = CameraOptions(detector="labels", labels={"box": [7, 8]})
TAG = {"frame": "tag_1", "class": "carton", "at": [-0.225, 0.05], "facing": math.pi}
TAGS = CameraOptions(detector="tags", tags=[TAG])


def labelled(robot, things, spill=0):
    """Red things have label 7, which spills over by so many pixels."""
    frame = view(robot, [*room(), *things], width=640)
    mask = ndimage.maximum_filter((frame.rgb == RED).all(axis=-1), 2 * spill + 1)
    return replace(frame, rgb=None, labels=np.where(mask, 7, 2).astype("u1"))


@pytest.mark.parametrize("spill", [0, 5])
def test_labels_find_what_is_labelled_and_nothing_else(spill):
    truth, unlabelled = box(2.7, 1.1, 1.3), prism(box(2.4, 1.6, 1), (9, 9, 9))
    frame = labelled(Pose(1.5, 1.2), [prism(truth), unlabelled], spill)
    mapper = mapped([frame], BOX, options=LABELS)
    (item,) = mapper.layers.objects
    assert errors(item.pose, truth.pose) < (0.01, 0)
    assert errors(measure_object(frame, mapper.detector, item).pose, truth.pose) < (0.005, 0)


def test_a_label_image_that_comes_a_second_late_finds_its_depth():
    pairing, images = Pairing(LABELS), [Fields(header=bags.header(n / 30, "eye")) for n in range(31)]
    assert not any(pairing.add(image, LABELS.depth) for image in images)
    late = Fields(header=images[1].header)
    assert pairing.add(late, LABELS.label_image) == (late, images[1])


def test_colour_measures_a_class_with_ranges():
    truth = MapObject("", sized(FAMILY, 0.52, 0.33, 0.3), Pose(2.3, 2, 0.6))
    (item,) = mapped(
        [view(START, [*room(), prism(truth)], width=640)], FAMILY, options=CameraOptions()
    ).layers.objects
    assert size_of(item.kind) == pytest.approx((0.52, 0.33, 0.3), abs=0.02)


def test_a_measured_class_is_known_by_its_name_and_its_grasps_keep_their_distance():
    member = sized(FAMILY, 0.55, 0.3, 0.9)
    assert (member.name, member.measured_size) == ("carton", (0.55, 0.3, 0.4))
    assert name_with_size(member) == "carton@550x300x400"
    assert class_named(name_with_size(member), {"carton": FAMILY}) == member
    assert np.allclose(member.grasps, [(0.65, 0), (0, -0.55)])
    assert class_named("carton@550x300x400", {"carton": CARTON}) is None


@pytest.mark.parametrize(
    "entry, cause",
    [
        ({"size_range": [[0.6, 0.3], [0.3, 0.5]]}, "length of 0.45 is not from 0.6 up to 0.3"),
        ({"size": [0.2, 0.4], "size_range": [[0.3, 0.6], [0.3, 0.5]]}, "length of 0.2"),
        ({"polygon": [[0, 0], [1, 0], [0, 1]], "height_range": [0.2, 0.3]}, "polygon cannot"),
        ({"size_range": [0.3, 0.6]}, "size_range/0"),
    ],
)
def test_bad_ranges_are_refused(entry, cause):
    with pytest.raises(InputError, match=cause):
        parse_config({"classes": {"carton": entry}})


@pytest.mark.parametrize(
    "section, mapper, cause",
    [
        ({"detector": "color"}, "rgbd", "not one of colour, shape"),
        ({"detector": "shape"}, "scan", "needs `mapper: rgbd`"),
        ({"detector": "labels"}, "rgbd", "needs the table"),
        ({"labels": {3: "carton"}}, "rgbd", "give each class its label"),
        ({"labels": {"crate": 3}}, "rgbd", "'crate' is not one of the classes"),
        ({"labels": {"carton": 3, "box": [3]}}, "rgbd", "both have label 3"),
        ({"tags": {"tag_1": "carton"}}, "scan", "must be a list"),
        ({"tags": [TAG, TAG]}, "scan", "repeated"),
        ({"tags": [{**TAG, "on_top": 0}]}, "scan", "either facing or on_top"),
        ({"tags": [{**TAG, "yaw": 0}]}, "scan", "0/yaw: unknown key"),
        ({"tags": [TAG, {**TAG, "frame": "b", "class": "box", "object": "tag_1"}]}, "scan", "two classes"),
    ],
)
def test_a_bad_camera_section_is_refused_with_its_cause(section, mapper, cause):
    with pytest.raises(InputError, match=cause):
        CameraOptions.parse(section).check(["box", "carton"], mapper)


def test_a_tag_on_a_side_or_on_top_gives_the_objects_pose():
    truth, classes = Pose(2, 1, 0.7), {"carton": CARTON}
    assert object_from_tag(apriltags.TAG, classes, apriltags.pose_on(truth)).pose == pytest.approx(truth)
    tag = parse_tags([{"frame": "/t", "class": "carton", "at": [0.1, 0], "on_top": 1, "object": "c"}])["t"]
    item = object_from_tag(tag, classes, mounted(*truth.to_world((0.1, 0)), 0.4, 1.7))
    assert item.id == "c" and item.pose == pytest.approx(truth)


def test_a_tag_that_is_toppled_or_lifted_is_unconfirmed():
    assert "tilted by 90" in object_from_tag(apriltags.TAG, {"carton": CARTON}, mounted(2, 1, 0.4)).reason
    assert (
        "above the floor"
        in object_from_tag(apriltags.TAG, {"carton": CARTON}, apriltags.pose_on(Pose(2, 1), 1)).reason
    )


def test_a_tagged_object_stays_while_its_tag_is_unseen_and_goes_when_the_laser_passes():
    rig, item = Rig({"carton": CARTON}, TAGS), MapObject("tag_1", CARTON, Pose(2.3, 2))
    rig.mapper.add_tagged(item, rig.place(START))
    rig.scan(START, [*room(), prism(item)], 30)
    assert rig.layers.objects == (item,)
    rig.scan(START, room(), 10)
    assert not rig.layers.objects


@pytest.mark.skipif(not apriltags.LIBRARY, reason="libapriltag is not installed")
def test_the_real_apriltag_library_places_a_carton_within_2_cm_at_1_m():
    assert apriltags.errors(8)[:, 0].max() < 0.02


def test_detections_with_no_ids_get_ids_that_last_through_noise_flips_and_a_move():
    rig, rng, truth = Rig(), np.random.default_rng(0), [box(2.4, 2.09, name=""), box(2.4, 1.91, name="")]
    for _ in range(30):
        noisy = [
            each.at(Pose(*(each.pose + rng.normal(0, 0.015, 3) + (0, 0, rng.integers(2) * math.pi))))
            for each in truth
        ]
        rig.mapper.add_detections(
            [noisy[index] for index in rng.permutation(2)] + noisy[:1], rig.place(START)
        )
    names = rig.match(truth)
    assert sorted(names) == ["o01", "o02"]
    truth[0] = box(2.2, 2.6, name="")
    rig.scan(START, [*room(), prism(truth[1])])
    for _ in range(6):
        rig.scan(START, [*room(), prism(truth[1])])
        rig.mapper.add_detections(truth[1:], rig.place(START))
    rig.mapper.add_detections(truth, rig.place(START))
    assert rig.match(truth) == names


def test_a_list_with_no_ids_shows_neither_the_load_nor_its_old_pose():
    rig, listed = Rig(), [box(2.4, 2, name=""), box(4, 2, name="")]
    rig.mapper.add_list(listed, START)
    lifted, other = rig.layers.objects
    rig.layers.lift(lifted.id, Grasp(LIFT, 0))
    rig.mapper.vacate(lifted)
    for shown in (listed, [box(*START[:2], name=""), listed[1]]):
        rig.mapper.add_list(shown, START)
        assert rig.layers.objects == (other,)


def detection(label, matrix, size):
    def vector(values):
        return Fields(**dict(zip("xyzw", values)))

    center = Fields(
        position=vector(matrix[:3, 3]), orientation=vector(Rotation.from_matrix(matrix[:3, :3]).as_quat())
    )
    results = [Fields(id=99, score=0.1), Fields(id=label, score=0.8)]
    return Fields(results=results, bbox=Fields(center=center, size=vector(size)))


def test_3d_boxes_in_an_optical_frame_become_objects_whichever_axis_is_up():
    eye = view(START, []).camera
    boxes = [
        detection(3, np.linalg.solve(eye, mounted(2, 1, 0.12, 0.4)), (0.06, 0.31, 0.25)),
        detection(4, np.linalg.solve(eye, mounted(3, 2, 0.15, 0.2, roll=math.pi / 2)), (0.55, 0.3, 0.35)),
        detection(5, np.linalg.solve(eye, mounted(3, 3, 0.9)), (0.4, 0.4, 1.8)),
        detection(3, np.linalg.solve(eye, mounted(4, 1, 0.1, pitch=0.8)), (0.3, 0.06, 0.25)),
    ]
    first, second = read_boxes(
        Fields(detections=boxes), {"box": BOX, "carton": FAMILY}, {3: "box", 4: "carton"}, eye
    )
    assert first.kind == BOX and errors(first.pose, (2, 1, 0.4 + math.pi / 2)) == pytest.approx(
        (0, 0), abs=1e-6
    )
    assert second.kind.measured_size == (0.55, 0.35, 0.3) and second.pose == pytest.approx((3, 2, 0.2))
    with pytest.raises(InputError, match="labels"):
        read_boxes(Fields(detections=boxes), {"box": BOX}, {}, eye)


def layers(folder, config, messages):
    (folder / "robot.yaml").write_text(json.dumps(config))
    bag = bags.write(folder / "a.bag", messages)
    words = ["--config", folder / "robot.yaml", "--out", folder / "a.json", "--plot", folder / "a.png"]
    assert main(list(map(str, ["layers", bag, *words]))) == 0
    return json.loads((folder / "a.json").read_text())["objects"]


def mounts(eye):
    for link in (("base_footprint", mounted(*START[:2], 0)), ("eye", eye)):
        yield 1, "/tf_static", bags.tf(0, "map", *link)


def test_namo_layers_runs_shape_on_a_bag_with_no_colour_and_says_what_is_unconfirmed(tmp_path, capsys):
    things = [MapObject("", sized(FAMILY, 0.5, 0.35, 0.3), Pose(2.3, 2.3, 0.6)), box(2.2, 1.5, 1)]
    frame = view(START, [*room(), *map(prism, things)], width=640)
    messages = [(2, *each) for each in bags.frame(2, "eye", frame) if each[0] != "/camera/rgb/image_raw"]
    config = {"mapper": "rgbd", "camera": {"detector": "shape"}, "classes": {"carton": RANGED}}
    (item,) = layers(tmp_path, config, [*mounts(frame.camera), *messages])
    assert item["class"] == "carton" and item["size"] == pytest.approx([0.5, 0.35, 0.3], abs=0.015)
    assert "unconfirmed: carton at x 2." in capsys.readouterr().out


def test_namo_layers_reads_tags_beside_a_laser(tmp_path):
    eye, truth = view(START, []).camera, Pose(2.3, 2, 0.2)
    link = bags.tf(2, "eye", "tag_1", np.linalg.solve(eye, apriltags.pose_on(truth)))
    scan = bags.scan(
        2,
        "base_footprint",
        Fields(ranges=np.full(9, 0.8), angle_min=2, angle_increment=0.02, range_min=0.1, range_max=3),
    )
    config = {"camera": {"detector": "tags", "tags": [TAG]}, "classes": {"carton": {"size": [0.45, 0.45]}}}
    (item,) = layers(tmp_path, config, [*mounts(eye), (2, "/scan", scan), (2, "/tf", link)])
    assert item == {"id": "tag_1", "class": "carton", "pose": pytest.approx(truth)}


@pytest.mark.parametrize("options", [CameraOptions(), SHAPE, LABELS], ids=lambda each: each.detector)
def test_a_person_is_no_object_whatever_they_wear(options):
    legs = [(box(2.3, y).footprint, 0.0, 0.9, RED) for y in (1.9, 2.1)]
    frame = replace(view(START, [*room(), *legs], width=640), labels=labelled(START, legs).labels)
    assert not mapped([frame], BOX, options=options).layers.objects
