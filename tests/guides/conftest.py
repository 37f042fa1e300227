"""A local stand-in for an OpenAI-compatible server, and questions to ask it."""

import contextlib
import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random

import numpy as np
import pytest

from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task
from namo_planner.guides.base import Question
from support import BOX


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.on_get(self)

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(
            {"path": self.path, "authorization": self.headers["Authorization"], **body}
        )
        with contextlib.suppress(ConnectionError):
            self.server.on_post(self)

    def send(self, status, body, kind="application/json"):
        data = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def say(self, content, finish="stop"):
        message = {"role": "assistant", "content": content}
        self.send(
            200,
            {
                "choices": [{"message": message, "finish_reason": finish}],
                "usage": {"prompt_tokens": 900, "completion_tokens": 4},
            },
        )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """Replace `on_post` or `on_get` to change what it does. The client is pointed at it, and at nothing else."""
    pytest.importorskip("openai")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as local:
        local.requests, local.closing = [], threading.Event()
        local.key, local.url = "sk-test-0123456789abcdef", f"http://127.0.0.1:{local.server_port}/v1"
        local.on_get = lambda handler: handler.send(200, {"data": []})
        local.on_post = lambda handler: handler.say("ANSWER: A")
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("OPENAI_BASE_URL", local.url)
        monkeypatch.setenv("OPENAI_API_KEY", local.key)
        threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
        yield local
        local.closing.set()
        local.shutdown()


@pytest.fixture
def question():
    """Makes a question on an open floor. `paint(occupancy)` changes the map; all boxes are candidates."""

    def make(boxes=None, size=(6, 4), resolution=0.05, robot=(1, 2), goal=(5, 2), paint=None, others=()):
        grid = Grid.within(Pose(0, 0), *size, resolution)
        occupancy = np.full(grid.shape, FREE, np.int8)
        if paint:
            paint(occupancy)
        boxes = boxes or {"b01": (3, 2), "b02": (2, 3), "b03": (2, 1)}
        items = tuple(MapObject(name, BOX, Pose(*pose)) for name, pose in boxes.items())
        snapshot = Snapshot(grid, occupancy, items, Pose(*robot))
        candidates = tuple(item for item in items if item.id not in others)
        return Question(
            snapshot, Task(Robot(), Goal(Point(*goal))), Point(*goal), candidates, Random(0), None
        )

    return make
