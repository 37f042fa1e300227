"""Score and time mapping on real laser and depth recordings.

Run: python -m benchmarks.real_recordings
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from namo_gazebo.imperfections import with_noise
from namo_mapping.bag.records import read_bag
from namo_sim.cli.bags import replay_of
from perception import bags, synthetic
from perception.people import lingering
from perception.recordings import RECORDINGS
from perception.rig import START
from support import reference_tool

SCORER = reference_tool("recordings")


def command(bag, config, out):
    """Run `namo layers`, and return its processor seconds and its peak megabytes."""
    words = ["layers", bag, "--config", config, "--map-out", out, "--plot", out.with_suffix(".png")]
    process = subprocess.Popen([sys.executable, "-m", "namo_sim", *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return np.array([usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024])


def replay_seconds(bag, config):
    """Return the time to read a bag and map it, without the start-up. It is the least of three tries."""
    times = []
    for _ in range(3):
        replay, start = replay_of(config), time.process_time()
        replay.play(read_bag(bag))
        times.append(time.process_time() - start)
    return min(times)


def repeated(log, times):
    messages = list(SCORER.laser_messages(log))
    for lap in range(times):
        for now, topic, each in messages:
            now += lap * (messages[-1][0] - messages[0][0] + 0.25)
            for part in getattr(each, "transforms", [each]):
                part.header = bags.header(now, part.header.frame_id)
            yield now, topic, each


def boxes_in_view(frames):
    """Yield the messages of a camera that sees three boxes, with a RealSense's noise."""
    rng, boxes = np.random.default_rng(0), [(3, 2.09), (3, 1.91), (2.2, 2.4, 1)]
    seen = synthetic.view(
        START, [*synthetic.room(), *(synthetic.prism(synthetic.box(*b)) for b in boxes)], width=640
    )
    for link in (("base_footprint", synthetic.mounted(*START[:2], 0)), ("eye", seen.camera)):
        yield 1, "/tf_static", bags.tf(0, "map", *link)
    for now in range(2, 2 + frames):
        for each in bags.frame(now, "eye", replace(seen, depth=with_noise(seen.depth, rng))):
            yield now, *each


def main(folder):
    bag, out, scan, rgbd = (folder / name for name in ("a.bag", "map.yaml", "scan.yaml", "rgbd.yaml"))
    scan.write_text("mapper: scan")
    rgbd.write_text("mapper: rgbd\nclasses: {box: {size: [0.3, 0.055]}}")
    logs = sorted((RECORDINGS / "laser").glob("*.log.gz"))
    for log in logs:
        SCORER.write_bag(log, bag)
        cost, length = command(bag, scan, out), len(SCORER.sweeps(log)[0]) / 4
        speed = length / replay_seconds(bag, scan)
        print(
            f"{log.name}: {SCORER.score(log, out)}; {speed:.0f} x real time; {cost[0]:.1f} s, {cost[1]:.0f} MB"
        )
    longer = bags.write(folder / "long.bag", repeated(logs[-1], 10))
    print(
        "ten times the last: time",
        round(replay_seconds(longer, scan) / replay_seconds(bag, scan), 1),
        end="; ",
    )
    print("the command's time and memory", (command(longer, scan, out) / cost).round(2))

    seconds, in_sight = lingering()
    print(
        f"people: {len(seconds)} cells; longest {in_sight.max():.1f} s in sight; over 2 s:",
        seconds[seconds > 2],
    )
    walk = RECORDINGS / "rgbd" / "tum_cabinet"
    for pitch in (0, 2, -2):
        SCORER.write_bag(walk, bag, pitch)
        command(bag, rgbd, out)
        rate = len(list(walk.glob("*_depth.png"))) / replay_seconds(bag, rgbd)
        print(f"the walk, pitch {pitch}: {SCORER.score(walk, out)}; {rate:.0f} frames a second")
    rate = 40 / replay_seconds(bags.write(folder / "boxes.bag", boxes_in_view(40)), rgbd)
    print(f"three boxes in view: {rate:.0f} frames a second")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
