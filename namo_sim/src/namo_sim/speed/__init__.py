"""Method namo against its targets for plan quality and speed: the work behind `namo speed`."""
