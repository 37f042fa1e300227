"""Runs a user's own solver or placer behind the interface of `namo_planner.extension`."""
