"""Values, reasoning about the floor, configuration and grid kernels that every NAMO package shares."""

from namo_core import _former_names

_former_names.install()
