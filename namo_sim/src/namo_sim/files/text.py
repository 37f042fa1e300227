"""Moved to `namo_core.text_file`."""

from namo_core.text_file import blaming

__all__ = ["blaming"]
