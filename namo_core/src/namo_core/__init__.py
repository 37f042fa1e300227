"""Values, costmaps, skills, routing, configuration and grid kernels that every NAMO package shares."""

from namo_core.compat import module_names

module_names.install()
