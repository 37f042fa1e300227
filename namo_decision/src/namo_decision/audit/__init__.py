"""The audit log: the goals, the relocations and the operator's actions, in JSON Lines."""
