"""Whatever a release documented keeps working. `released/` has each release's surface; never edit those files.

Additions are allowed: optional arguments at the end, optional flags, and new names, commands and messages.
"""

import inspect
import json
from pathlib import Path

import pytest

from namo_sim import Settings
from support import ROOT
from surface.describe import describe_commands, describe_messages, describe_name, describe_parameters

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).with_name("released").glob("*.json")
}
BY_KEYWORD_ONLY = {("68c445f", "namo_sim:Settings")}
"""68c445f put new fields into the middle of `Settings`. No order suits both releases, and c458eb4's is kept."""

each_release = pytest.mark.parametrize("release", sorted(RELEASES))


def signature_breaks(old, new, ordered=True):
    """Return the calls that worked with the parameters `old`, and would fail or change their meaning with `new`."""
    breaks = []
    now = {name: (position, kind) for position, (name, kind, _) in enumerate(new)}
    for position, (name, kind, _) in enumerate(old):
        if name not in now:
            breaks.append(f"{name} is gone")
        elif ordered and kind == "POSITIONAL_OR_KEYWORD" and now[name] != (position, kind):
            breaks.append(f"{name} is no longer argument {position}")
    was_required = {name for name, _, required in old if required}
    return breaks + [
        f"{name} is now required" for name, _, required in new if required and name not in was_required
    ]


def command_breaks(old, new):
    """Return the command lines that worked with the arguments `old`, and would fail with `new`."""
    breaks = []
    for flag, before in old.items():
        if flag not in new:
            breaks.append(f"{flag} is gone")
            continue
        now = new[flag]
        became_optional = before["values"] is None and now["values"] == "?"
        if now["values"] != before["values"] and not became_optional:
            breaks.append(f"{flag} takes another number of values")
        if now["choices"] and not (before["choices"] and set(before["choices"]) <= set(now["choices"])):
            breaks.append(f"{flag} has lost a choice")
    was_required = {flag for flag, before in old.items() if before["required"]}
    return breaks + [
        f"{flag} is now required" for flag in new if new[flag]["required"] and flag not in was_required
    ]


def test_the_surface_of_each_release_is_stored():
    assert set(RELEASES) >= {"c458eb4", "68c445f"}


@each_release
def test_released_python_names_keep_their_signatures_and_attributes(release):
    breaks = []
    for name, old in RELEASES[release]["python"].items():
        new = describe_name(name)
        if "parameters" in old:
            ordered = (release, name) not in BY_KEYWORD_ONLY
            breaks += [
                f"{name}: {each}" for each in signature_breaks(old["parameters"], new["parameters"], ordered)
            ]
        for part in ("attributes", "members", "bases"):
            breaks += [f"{name}: {each} is gone" for each in old.get(part, ()) if each not in new[part]]
    assert breaks == []


@each_release
def test_released_commands_keep_their_flags(release):
    commands = describe_commands()
    breaks = [
        f"namo {command}: {each}"
        for command, old in RELEASES[release]["commands"].items()
        for each in command_breaks(old, commands[command])
    ]
    assert breaks == []


@each_release
def test_released_messages_keep_their_checksums(release):
    pytest.importorskip("genmsg")
    old, new = RELEASES[release]["messages"], describe_messages(ROOT)
    assert {name: new.get(name) for name in old} == old


def test_a_positional_settings_call_of_c458eb4_sets_the_right_fields():
    expected = {
        **{"method": "namo-llm", "guide": "erring", "seed": 7, "p_rand": 0.1, "p_obs": 0.2, "p_loc": 0.3},
        **{"r": 3.0, "delta": 4.0, "iterations": 50, "max_relocations": 60, "search_step": 0.05},
        **{"without": "pruning", "model": "small", "base_url": "http://localhost:1", "temperature": 0.4},
        **{"prompt": "mine.txt", "llm_timeout": 9.0, "max_llm_calls": 70, "error_rate": 0.6},
    }
    settings = Settings(*expected.values())
    assert {name: getattr(settings, name) for name in expected} == expected
    assert settings.patience == Settings().patience


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, c=2, *, d=3: None, []),
        (lambda a=0, b=1: None, []),
        (lambda a, c=2, b=1: None, ["b is no longer argument 1"]),
        (lambda a, *, b=1: None, ["b is no longer argument 1"]),
        (lambda a, c=1: None, ["b is gone"]),
        (lambda a, b: None, ["b is now required"]),
        (lambda a, b=1, *, c: None, ["c is now required"]),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else "",
)
def test_the_check_of_signatures_tells_additions_from_breaks(changed, breaks):
    assert signature_breaks(describe_parameters(lambda a, b=1: None), describe_parameters(changed)) == breaks


def test_the_check_of_flags_tells_additions_from_breaks():
    flag = {"values": None, "required": False, "choices": ["a", "b"]}
    old = {"--old": flag}
    assert command_breaks(old, {"--old": {**flag, "choices": ["a", "b", "c"]}, "--new": flag}) == []
    assert command_breaks(old, {"--new": {**flag, "required": True}}) == [
        "--old is gone",
        "--new is now required",
    ]
    assert command_breaks(old, {"--old": {**flag, "choices": ["a"]}}) == ["--old has lost a choice"]
    assert command_breaks(old, {"--old": {**flag, "values": 2}}) == ["--old takes another number of values"]
