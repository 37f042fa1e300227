"""The `namo` command. A subcommand is a module here with `add_arguments(parser)` and `run(args) -> int`."""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
import warnings
from typing import Any, List, NoReturn, Optional, Sequence

from namo_core.errors import InputError, NamoError

# Each name's module and summary. Only the module in use is imported.
COMMANDS = {
    "run": ("run", "solve a scenario in the embedded simulator"),
    "check": ("check", "check a scenario file, and replay a run record against it"),
    "report": ("report", "show the goals and the relocations in an audit log"),
    "import": ("convert", "convert a namosim SVG into a scenario"),
    "generate": ("generate", "generate houses as scenarios"),
    "bench": ("bench", "compare methods over many runs"),
    "speed": ("speed", "measure how fast the planner is"),
    "prompt": ("prompt", "show what the LLM guide would send"),
    "layers": ("layers", "show what mapping makes of a bag, or of a Hydra scene graph"),
}

# The extra of this package that installs each optional library.
EXTRAS = {
    "openai": "llm",
    "rosbags": "bag",
    "lz4": "bag",
    "zstandard": "bag",
    "distributed": "cluster",
    "dask": "cluster",
}

NOT_DONE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:
        _configure_process()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except NamoError as error:
        return _fail(str(error), BAD_INPUT if isinstance(error, InputError) else NOT_DONE)
    except ModuleNotFoundError as error:
        library = (error.name or "").partition(".")[0]
        if library not in EXTRAS:
            raise
        extra = EXTRAS[library]
        return _fail(f"this needs {library}, from the extra '{extra}': pip install '.[{extra}]'", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return NOT_DONE


def _configure_process() -> None:
    """Set up output and garbage collection. It is called only when `namo` is the whole process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A third of a short run would go to searching numba's imports for garbage, and to idle BLAS threads.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        try:
            print("namo", metadata.version("namo"))
        except metadata.PackageNotFoundError:
            print("namo, run from its source")
        parser.exit()


def _dispatch(words: List[str]) -> int:
    # No abbreviations: a flag added later would break the scripts that use them.
    parser = _Parser("namo", description="Navigation Among Movable Obstacles.", allow_abbrev=False)
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="namo")
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = importlib.import_module(f"{__name__}.{module_name}")
            command.description = module.__doc__
            module.add_arguments(command)
            return int(module.run(command.parse_args(words[1:])))
    parser.parse_args(words)
    parser.print_help(sys.stderr)
    return BAD_INPUT


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"namo: warning: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    print(f"namo: {message}", file=sys.stderr)
    return status
