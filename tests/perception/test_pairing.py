"""Pairing depth images with colour images that are stamped at other times."""

from itertools import chain
from types import SimpleNamespace

import numpy as np
import pytest

from namo_core.errors import Unavailable
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.depth.pairing import Pairing
from perception import bags

OPTIONS = CameraOptions()


def stream(topic, stamps, latency=0.0):
    """Return each image's time of arrival, topic and stamp."""
    return [(stamp + latency, topic, stamp) for stamp in stamps]


def frames(rate, count=60, offset=0.0):
    return 100 + (np.arange(count) + offset) / rate


def play(*streams, pairing=None):
    """Return the colour stamp, the depth stamp and the time of each pair."""
    pairing, pairs = pairing or Pairing(OPTIONS), []
    for arrival, topic, stamp in sorted(chain(*streams)):
        pair = pairing.add(SimpleNamespace(header=bags.header(stamp, "eye"), time=stamp), topic)
        pairing.check()
        if pair:
            pairs.append((pair[0].time, pair[1].time, arrival))
    return np.array(pairs)


@pytest.mark.parametrize("rate", [0.3, 2, 15, 30, 90])
@pytest.mark.parametrize("offset", [-0.5, -0.4, -0.1, 0, 0.3, 0.5, 0.6])
def test_the_nearest_frames_are_paired_at_once_and_only_once(rate, offset):
    pairs = play(stream(OPTIONS.rgb, frames(rate, offset=offset)), stream(OPTIONS.depth, frames(rate)))
    colour, depth, arrival = pairs.T
    assert len(set(depth)) == len(depth) >= 58
    assert abs(colour - depth)[1:] * rate == pytest.approx(min(abs(offset), 1 - abs(offset)), abs=1e-6)
    assert (arrival == np.maximum(colour, depth)).all()


@pytest.mark.parametrize("colour_rate, depth_rate", [(5, 30), (30, 5), (60, 7)])
def test_each_image_of_the_slower_topic_gets_its_nearest(colour_rate, depth_rate):
    colour, depth, _ = play(
        stream(OPTIONS.rgb, frames(colour_rate, 4 * colour_rate, 0.3), latency=0.1),
        stream(OPTIONS.depth, frames(depth_rate, 4 * depth_rate)),
    ).T
    assert len(depth) >= 4 * min(colour_rate, depth_rate) - 1
    assert abs(colour - depth).max() <= 0.55 / max(colour_rate, depth_rate)


def test_half_a_frame_with_jitter_is_paired():
    jitter = np.random.default_rng(0).normal(0, 0.002, (2, 60))
    colour, depth = frames(15, offset=0.5) + jitter[0], frames(15) + jitter[1]
    assert len(play(stream(OPTIONS.rgb, colour), stream(OPTIONS.depth, depth))) >= 45


def test_an_image_whose_partner_was_lost_does_not_take_a_neighbour():
    kept = np.random.default_rng(0).random((2, 200)) < 0.7
    kept[:, :3] = True
    stamps = frames(30, 200)
    colour, depth, _ = play(stream(OPTIONS.rgb, stamps[kept[0]]), stream(OPTIONS.depth, stamps[kept[1]])).T
    assert list(colour) == list(depth) == list(stamps[kept.all(axis=0)])


def test_pairing_goes_on_after_the_clock_goes_back():
    pairing = Pairing(OPTIONS)
    for start in (50, 0):
        colour, depth = start + frames(15, offset=0.5), start + frames(15)
        assert len(play(stream(OPTIONS.rgb, colour), stream(OPTIONS.depth, depth), pairing=pairing)) >= 58


@pytest.mark.parametrize(
    "colour, cause",
    [
        ([], "nothing has come on camera/rgb/image_raw"),
        (stream(OPTIONS.rgb, frames(10, 5)), "camera/rgb/image_raw is stamped 2.* has stopped"),
        (stream(OPTIONS.rgb, frames(10) - 60, latency=60.01), "rgb/image_raw is stamped 60.* another clock"),
        (stream(OPTIONS.rgb, frames(10) + 60, latency=-59.99), "depth/image_raw is stamped (59|60)"),
    ],
)
def test_the_cause_is_named_when_nothing_is_paired(colour, cause):
    with pytest.raises(Unavailable, match=cause):
        play(colour, stream(OPTIONS.depth, frames(10)))


def test_the_warning_ends_with_the_next_pair():
    pairing = Pairing(OPTIONS)
    with pytest.raises(Unavailable):
        play(stream(OPTIONS.depth, frames(10)), pairing=pairing)
    late = frames(10) + 2.1
    assert len(play(stream(OPTIONS.rgb, late, -0.01), stream(OPTIONS.depth, late + 0.1), pairing=pairing))
