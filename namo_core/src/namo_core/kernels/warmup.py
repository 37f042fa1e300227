"""Compiles the kernels ahead of the first goal."""

from importlib import import_module


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    for name in (
        "changes",
        "dilation",
        "flood",
        "headings",
        "lattice",
        "openings",
        "paths",
        "polygons",
        "tracing",
        "visibility",
    ):
        import_module(f"namo_core.kernels.{name}")
