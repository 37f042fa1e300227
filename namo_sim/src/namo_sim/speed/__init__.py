"""Measures method namo's plan quality and speed against their targets, for `namo speed`."""
