"""Describes the public surface of a checkout: Python signatures, command-line flags and message checksums.

To add a release to the stored lists, run this on that release's own files:

    mkdir /tmp/old && git archive RELEASE | tar -x -C /tmp/old
    python tests/surface/describe.py /tmp/old > tests/surface/released/RELEASE.json
"""

import argparse
import enum
import importlib
import inspect
import json
import sys
from pathlib import Path

CALLABLES = (
    "namo_core.actions:LlmUsage",
    "namo_planner.guides:make_guide",
    "namo_sim.bench:Run",
    "namo_sim.bench:run_jobs",
    "namo_sim.faults:Faults",
    "namo_sim.generate:generate_house",
)
"""What the manual offers for calling, besides the names in `namo_sim.__all__`."""

VALUES = (
    "namo_core.grid:Grid",
    "namo_core.objects:MapObject",
    "namo_core.objects:ObjectClass",
    "namo_core.snapshot:Goal",
    "namo_core.snapshot:Robot",
    "namo_core.snapshot:Snapshot",
    "namo_core.snapshot:Task",
    "namo_planner.guides.base:Question",
    "namo_planner.guides.llm:LlmGuide",
    "namo_sim.scenario:Sensor",
)
"""Classes whose instances a program is handed. Only their documented attributes are public."""


def resolve(name):
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def describe_parameters(function):
    """Return each parameter as [name, kind, whether it is required]."""
    return [
        [each.name, each.kind.name, each.default is each.empty and not each.kind.name.startswith("VAR_")]
        for each in inspect.signature(function).parameters.values()
    ]


def attributes_of(cls):
    """Return the public fields, properties and methods of a class."""
    fields = {name for base in cls.__mro__ for name in vars(base).get("__annotations__", ())}
    return sorted(name for name in {*fields, *dir(cls)} if not name.startswith("_"))


def describe_name(name):
    """Return what programs can rely on in a function or a class."""
    value = resolve(name)
    if not inspect.isclass(value):
        return {"parameters": describe_parameters(value)}
    if issubclass(value, enum.Enum):
        return {"members": [f"{member.name}={member.value}" for member in value]}
    if issubclass(value, Exception):
        return {"bases": [base.__name__ for base in value.__mro__]}
    if name in VALUES:
        return {"attributes": attributes_of(value)}
    return {"parameters": describe_parameters(value), "attributes": attributes_of(value)}


def describe_python(root):
    """Describe every public name. An attribute counts only if the checkout's manual writes it as code."""
    import namo_sim

    manual = "".join(page.read_text(encoding="utf-8") for page in (root / "docs").glob("*.md"))
    names = [*(f"namo_sim:{name}" for name in namo_sim.__all__), *CALLABLES, *VALUES]
    surface = {name: describe_name(name) for name in names}
    for entry in surface.values():
        if "attributes" in entry:
            entry["attributes"] = [
                each for each in entry["attributes"] if f"`{each}`" in manual or f"`{each}()`" in manual
            ]
    return surface


def describe_commands():
    """Return each command's arguments by flag. Positional ones are called #0, #1 and so on."""
    from namo_sim import cli

    commands = {}
    for command, (module, _) in cli.COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"namo_sim.cli.{module}").add_arguments(parser)
        arguments = commands[command] = {}
        positionals = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for name in action.option_strings or [f"#{positionals.index(action)}"]:
                arguments[name] = {
                    "values": action.nargs,
                    "required": action.required and action.nargs != "*",
                    "choices": action.choices and list(action.choices),
                }
    return commands


def describe_messages(root):
    """Return the md5 checksum that ROS gives each message, each service, and the three parts of each action.

    It reads the definition files, so it needs genmsg and the standard messages, but no catkin build.
    """
    import genmsg
    import rospkg

    package, context = root / "namo_msgs", genmsg.MsgContext.create_default()
    search_path = {"namo_msgs": sorted({str(path.parent) for path in package.rglob("*.msg")})}
    for name in ("geometry_msgs", "nav_msgs", "std_msgs"):
        search_path[name] = [str(Path(rospkg.RosPack().get_path(name), "msg"))]

    def checksum(spec):
        genmsg.load_depends(context, spec, search_path)
        return genmsg.compute_md5(context, spec)

    def message(text, name):
        return genmsg.msg_loader.load_msg_from_string(context, text, f"namo_msgs/{name}")

    checksums = {}
    for path in sorted(package.rglob("*.msg")):
        checksums[path.name] = checksum(message(path.read_text(), path.stem))
    for path in sorted(package.rglob("*.srv")):
        service = genmsg.msg_loader.load_srv_from_string(context, path.read_text(), f"namo_msgs/{path.stem}")
        checksums[path.name] = checksum(service)
    for path in sorted(package.rglob("*.action")):
        parts = [[]]
        for line in path.read_text().splitlines():
            if line.startswith("---"):
                parts.append([])
            else:
                parts[-1].append(line)
        for part, lines in zip(("Goal", "Result", "Feedback"), parts):
            checksums[f"{path.name}:{part}"] = checksum(message("\n".join(lines), path.stem + part))
    return checksums


def as_json(surface):
    """Return the description with one name, command or message a line."""
    sections = []
    for section, entries in surface.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        sections.append(f' "{section}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(sections) + "\n}"


def main(root):
    sys.path[:0] = map(str, root.glob("namo_*/src"))
    import namo_sim

    assert root in Path(namo_sim.__file__).parents, "another checkout was imported"
    surface = {
        "python": describe_python(root),
        "commands": describe_commands(),
        "messages": describe_messages(root),
    }
    print(as_json(surface))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
