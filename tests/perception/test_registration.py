"""Depth cameras that are registered to colour, and those that are not, each replayed from messages."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from namo_core.configuration.config import parse_config
from namo_core.errors import InputError
from namo_mapping.bag.replay import Replay
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.depth.view import Intrinsics
from namo_mapping.sources.hydra.options import HydraOptions
from perception import bags
from perception.rig import START
from perception.synthetic import mounted, room, view

CONFIG = parse_config({"mapper": "rgbd", "classes": {"box": {"size": [0.3, 0.055]}}})
SEEN = view(START, room(), width=160)
NARROW = SEEN.intrinsics._replace(fx=1.6 * SEEN.intrinsics.fx, fy=1.6 * SEEN.intrinsics.fy)
COLOUR_INFO, DEPTH_INFO = "/camera/rgb/camera_info", "/camera/depth/camera_info"
FRAMES = {"depth": SEEN.camera, "twin": SEEN.camera, "colour": SEEN.camera @ mounted(0.025, z=0)}


def record(time, topic, message):
    kind = message.__msgtype__.replace("/msg/", "/")
    return SimpleNamespace(
        topic=SimpleNamespace(name=topic, kind=kind), time=round(time * 1e9), decode=lambda: message
    )


def records(infos, colour_frame, colour_offset):
    """Yield a second of images. `infos` gives the frame and the lens on each camera_info topic."""
    for name, pose in {**FRAMES, "base_footprint": mounted(*START[:2], 0)}.items():
        yield record(100, "/tf_static", bags.tf(0, "map", name, pose))
    for index in range(5):
        time = 100 + index / 5
        for topic, (frame, intrinsics) in infos.items():
            yield record(time, topic, dict(bags.frame(time, frame, with_lens(intrinsics)))[COLOUR_INFO])
        for topic, frame, offset in (("rgb", colour_frame, colour_offset), ("depth", "depth", 0)):
            name = f"/camera/{topic}/image_raw"
            yield record(time, name, dict(bags.frame(time + offset, frame, SEEN))[name])


def with_lens(intrinsics):
    return SimpleNamespace(rgb=SEEN.rgb, depth=SEEN.depth, intrinsics=intrinsics)


def lenses_used(infos, colour_frame="colour", colour_offset=0.0, **options):
    """Return the lenses with which the mapper was given the depth images."""
    replay, views = Replay(CONFIG, CameraOptions(**options), HydraOptions("hydra", {})), []
    replay.mapper.add_view = lambda seen, place: views.append(seen)
    replay.play(records(infos, colour_frame, colour_offset))
    assert len(views) >= 4 and not replay.left_out
    return {seen.intrinsics for seen in views}


OWN, UNREGISTERED = {DEPTH_INFO: ("depth", SEEN.intrinsics)}, {COLOUR_INFO: ("colour", NARROW)}


@pytest.mark.parametrize(
    "infos, options",
    [
        ({**UNREGISTERED, **OWN}, {}),
        (OWN, {}),
        ({COLOUR_INFO: ("depth", NARROW), **OWN}, {}),
        ({**UNREGISTERED, "/ir/info": OWN[DEPTH_INFO]}, {"depth_info": "ir/info"}),
        (OWN, {"info": "camera/depth/camera_info"}),
    ],
)
def test_depth_is_read_with_its_own_camera_info(infos, options):
    assert lenses_used(infos, detector="shape", **options) == {SEEN.intrinsics}


@pytest.mark.parametrize("infos", [UNREGISTERED, {COLOUR_INFO: ("twin", NARROW)}])
def test_another_cameras_info_is_refused_with_the_remedy(infos):
    with pytest.raises(InputError, match=f"{DEPTH_INFO}.*depth_registration:=true.*align_depth:=true"):
        lenses_used(infos, detector="shape")


@pytest.mark.parametrize(
    "infos, colour_frame",
    [
        ({COLOUR_INFO: ("depth", SEEN.intrinsics)}, "depth"),
        ({COLOUR_INFO: ("/depth", SEEN.intrinsics)}, "sloppy"),
        ({COLOUR_INFO: ("", SEEN.intrinsics)}, ""),
        ({COLOUR_INFO: ("depth", SEEN.intrinsics), **OWN}, "depth"),
        ({COLOUR_INFO: ("depth", SEEN.intrinsics), DEPTH_INFO: ("infrared", NARROW)}, "depth"),
        ({COLOUR_INFO: ("depth", SEEN.intrinsics), DEPTH_INFO: ("depth", Intrinsics(0, 0, 0, 0))}, "depth"),
        ({COLOUR_INFO: ("twin", SEEN.intrinsics), **OWN}, "twin"),
        ({**UNREGISTERED, **OWN}, "depth"),
        (OWN, "depth"),
    ],
)
def test_colour_is_read_in_the_depth_images_pixels(infos, colour_frame):
    assert lenses_used(infos, colour_frame) == {SEEN.intrinsics}


@pytest.mark.parametrize(
    "infos, colour_frame, options",
    [
        ({**UNREGISTERED, **OWN}, "colour", {}),
        ({COLOUR_INFO: ("colour", SEEN.intrinsics), **OWN}, "colour", {}),
        ({COLOUR_INFO: ("twin", NARROW), **OWN}, "twin", {}),
        ({COLOUR_INFO: ("depth", NARROW), **OWN}, "depth", {}),
        (OWN, "colour", {}),
        (OWN, "colour", {"info": "camera/depth/camera_info"}),
        (
            {**UNREGISTERED, **OWN},
            "colour",
            {"detector": "labels", "labels": {"box": 1}, "label_image": "camera/rgb/image_raw"},
        ),
    ],
)
def test_an_image_in_other_pixels_is_refused_with_the_remedy(infos, colour_frame, options):
    with pytest.raises(InputError, match=r"not registered.*align_depth:=true"):
        lenses_used(infos, colour_frame, **options)


def test_a_bag_with_colour_half_a_frame_off_is_read_and_one_on_another_clock_is_refused():
    assert lenses_used(OWN, "depth", colour_offset=-0.1) == {SEEN.intrinsics}
    with pytest.raises(InputError, match=r"rgb/image_raw is stamped 60\.00 s before"):
        lenses_used(OWN, "depth", colour_offset=-60)


def test_depth_info_must_be_a_topic():
    with pytest.raises(InputError, match="depth_info: 3"):
        replace(CameraOptions(), depth_info=3)
