"""What the decision node shows in /diagnostics."""

from __future__ import annotations

from typing import Sequence

from namo_core.runtime.health import Health, Level
from namo_decision.operator.remote import OperatorState


def decision_health(
    operator: OperatorState,
    activity: str,
    last_goal: str,
    missing_servers: Sequence[str],
    problems: Sequence[str],
) -> Health:
    """Return a warning with everything that needs a person's attention, or else the node's `activity`.

    `problems` are further sentences for the warning. Empty ones are left out.
    """
    values = {
        "last goal": last_goal,
        "paused": operator.is_paused,
        "forbidden": ", ".join(sorted(operator.forbidden)),
    }
    warnings = []
    if missing_servers:
        warnings.append(f"no server on {', '.join(missing_servers)}")
    request = operator.open_request
    if operator.is_paused:
        warnings.append("paused")
    elif request is not None:
        warnings.append(f"request {request.request_id}: waiting for approval to {request.intent}")
    warnings += filter(None, problems)
    if warnings:
        return Health(Level.WARN, "; ".join(warnings), values)
    return Health(Level.OK, activity, values)
