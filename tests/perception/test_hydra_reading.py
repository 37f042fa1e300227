import json
import random
import sys

import numpy as np
import pytest

from namo_core.errors import InputError
from namo_mapping.sources.hydra.files import read_recording
from namo_mapping.sources.hydra.messages import read_update
from namo_mapping.sources.hydra.payload import PayloadReader, decode
from namo_mapping.sources.hydra.records import U64
from namo_sim.cli import main
from perception.recordings import BAG, DATA, LIVE, ONE_BOX, SAVED_HEADER, as_message, truth, with_mesh
from perception.synthetic import errors
from support import needs_shared

PAYLOAD = ONE_BOX.read_bytes()
BOX_FLAGS = ["--size", "0.3", "0.055"]


def for_spark_dsg(payload, path):
    """Saves a payload with signed layer ids, which its released versions need."""
    reader, patched = PayloadReader(payload), bytearray(payload)
    for index in range(len(PayloadReader(payload).table([U64]))):
        patched[5 + 9 * index] = 0xD3
    _, named = reader.header()
    for start in (*reader.records(True, named), *reader.records(True, named)):
        patched[start + 5] = 0xD3
    path.write_bytes(SAVED_HEADER + patched)
    return str(path)


def assert_same(graph, other):
    assert [node[:2] for node in graph.nodes] == [node[:2] for node in other.nodes]
    for node, twin in zip(graph.nodes, other.nodes):
        assert (*node.pose[:2], *node.size) == pytest.approx((*twin.pose[:2], *twin.size), abs=1e-4)
        assert errors(node.pose, twin.pose)[1] < 0.01
    assert np.allclose(graph.vertices, other.vertices) and np.array_equal(graph.labels, other.labels)


def test_a_known_box_is_decoded():
    graph = decode(PAYLOAD)
    (node,) = graph.nodes
    assert (node.label, *node.pose, *node.size) == pytest.approx((5, 1, 2, 0.5, 0.3, 0.055), abs=1e-6)
    assert graph.labels.tolist() == [5] * 8
    assert graph.vertices.mean(axis=0)[:2] == pytest.approx((1, 2))


@pytest.mark.parametrize("path", [ONE_BOX, pytest.param(LIVE / "late.payload", marks=needs_shared)])
def test_spark_dsg_reads_the_same_and_what_it_saves_is_read(path, tmp_path):
    spark_dsg = pytest.importorskip("spark_dsg")
    ours = decode(path.read_bytes())
    theirs = spark_dsg.DynamicSceneGraph.load(for_spark_dsg(path.read_bytes(), tmp_path / "in.sparkdsg"))
    assert np.allclose(theirs.mesh.get_vertices()[:3].T, ours.vertices)
    assert list(theirs.mesh.get_labels()) == ours.labels.tolist()
    nodes = [node for node in theirs.nodes if isinstance(node.attributes, spark_dsg.ObjectNodeAttributes)]
    assert [(node.id.value, node.attributes.semantic_label) for node in nodes] == [n[:2] for n in ours.nodes]
    for name in ("out.json", "out.sparkdsg"):
        theirs.save(str(tmp_path / name))
        assert_same(next(read_recording(tmp_path / name)).graph, ours)


@needs_shared
def test_a_payload_and_its_saved_graph_agree():
    saved, sent = (
        next(read_recording(DATA / name)).graph for name in ("apartment_dsg.json", "apartment.payload")
    )
    assert len(sent.nodes) == 7
    assert_same(saved, sent)


def test_a_payload_cut_anywhere_is_refused_as_truncated():
    for size in range(len(PAYLOAD)):
        with pytest.raises(InputError, match="truncated"):
            decode(PAYLOAD[:size])


def test_another_version_is_refused_with_the_cause(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"not from Spark-DSG 1\.0\.6.*in the header"):
        decode(PAYLOAD[:5] + b"\xd3" + PAYLOAD[6:])
    with pytest.raises(InputError, match=r"not from Spark-DSG 1\.0\.6"):
        decode(PAYLOAD + b"\xc2")
    with pytest.raises(InputError, match="MD5 0123"):
        read_update(as_message(PAYLOAD), "0123")
    (tmp_path / "new.sparkdsg").write_bytes(SAVED_HEADER[:-1] + b"\x09" + PAYLOAD)
    monkeypatch.setitem(sys.modules, "spark_dsg", None)
    with pytest.raises(InputError, match=r"new\.sparkdsg: is from Spark-DSG 1\.0\.9"):
        next(read_recording(tmp_path / "new.sparkdsg"))


def test_a_damaged_payload_is_read_or_refused_and_nothing_else():
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        damaged = bytearray(PAYLOAD)
        damaged[rng.randrange(len(damaged))] = rng.choice([0, 1, 0xDD, 0xFF, rng.randrange(256)])
        try:
            decode(bytes(damaged))
        except InputError:
            refused += 1
    assert refused > 200


def test_a_message_gives_its_stamp_and_must_be_whole():
    update = read_update(as_message(PAYLOAD))
    assert update.stamp == (7, 500) and len(update.graph.nodes) == 1
    with pytest.raises(InputError, match="truncated"):
        read_update(as_message(PAYLOAD)[:-3])
    with pytest.raises(InputError, match="only changes"):
        read_update(as_message(PAYLOAD, full=False))


def layers(path, label, tmp_path, *more):
    out = tmp_path / "layers.json"
    assert main(["layers", str(path), "--label", str(label), *BOX_FLAGS, "--out", str(out), *more]) == 0
    return json.loads(out.read_text())["objects"]


@pytest.mark.parametrize("header", [b"", SAVED_HEADER])
def test_namo_layers_reads_a_payload_and_a_saved_graph(header, tmp_path):
    (tmp_path / "graph").write_bytes(header + PAYLOAD)
    (item,) = layers(tmp_path / "graph", 5, tmp_path, "--plot", str(tmp_path / "layers.png"))
    assert item["class"] == "box" and max(errors(item["pose"], (1, 2, 0.5))) < 0.01
    assert (tmp_path / "layers.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("path", "when"),
    [
        pytest.param(LIVE / "late.payload", "before", marks=needs_shared),
        pytest.param(LIVE / "moved_settled.payload", "after", marks=needs_shared),
        (BAG, "after"),
    ],
)
def test_namo_layers_finds_the_four_recorded_boxes(path, when, tmp_path):
    if path == BAG:
        pytest.importorskip("rosbags")
    poses = [item["pose"] for item in layers(path, 3, tmp_path)]
    assert len(poses) == 4
    for real in truth(when).values():
        metres, degrees = min(errors(pose, real) for pose in poses)
        assert metres < 0.04 and degrees < 12


def test_namo_layers_lists_the_labels_when_given_a_wrong_one(tmp_path, capsys):
    (tmp_path / "graph").write_bytes(with_mesh([(0, 0, 0), (np.nan, 1, 0), (1, 1, np.inf)], [1, 2, 2]))
    assert layers(tmp_path / "graph", 3, tmp_path) == []
    assert "labels are: 1, 2, 5" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read"),
        (b"", "truncated"),
        (PAYLOAD[:1000], "truncated"),
        (b"hello", "unexpected byte"),
        (b'{"a": 1}', "'nodes' is missing"),
        (b'{"nodes": [', "not a saved scene graph"),
        (b'{"nodes": [3]}', "not a saved scene graph"),
        (b"#ROSBAG V2.0\n", "bag"),
    ],
)
def test_namo_layers_names_the_file_and_the_cause(content, cause, tmp_path, capsys):
    path = tmp_path / "graph"
    if content is not None:
        path.write_bytes(content)
    assert main(["layers", str(path), "--label", "3", *BOX_FLAGS, "--out", str(tmp_path / "out.json")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_saved_graph_is_read_whichever_way_an_editor_has_saved_it(tmp_path, encoding):
    (tmp_path / "graph.json").write_text(
        '\n{"nodes": [], "mesh": {"points": [[1, 2, 3]], "labels": [5]}}', encoding
    )
    assert next(read_recording(tmp_path / "graph.json")).graph.labels.tolist() == [5]
