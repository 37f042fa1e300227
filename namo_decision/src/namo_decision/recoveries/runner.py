"""Trying the recoveries for a failure, in the order of the table."""

from __future__ import annotations

import logging
from typing import Any, FrozenSet, List, Mapping, Optional, Sequence, Type

from namo_core.values.cause import Cause
from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery

RecoveryTable = Mapping[Cause, Sequence[Type[Recovery[Any]]]]

_log = logging.getLogger(__name__)


class FailureHistory:
    """The latest failure of each cause in a run."""

    def __init__(self) -> None:
        self._failures: List[Failure] = []

    def add(self, failure: Failure) -> None:
        self._failures = [*(each for each in self._failures if each.cause is not failure.cause), failure]

    def latest(self, causes: Sequence[Cause]) -> Optional[Failure]:
        """Return the most recent failure that has one of some causes, or None."""
        return next((failure for failure in reversed(self._failures) if failure.cause in causes), None)


class RecoveryRunner:
    """Holds one run's instances of the recoveries in a table."""

    def __init__(self, table: RecoveryTable, robot: Context) -> None:
        self._table, self._robot = table, robot
        self._instances = {kind: kind() for row in table.values() for kind in row}
        self.history = FailureHistory()
        robot.listeners.extend(self._instances.values())

    def recover(self, failure: Failure) -> Optional[Failure]:
        """Try the recoveries for a failure's cause until one acts. Return None if one did, or else the failure."""
        return self._recover(failure, skipped=frozenset())

    def _recover(self, failure: Failure, skipped: FrozenSet[Type[Recovery[Any]]]) -> Optional[Failure]:
        """Recover without those `skipped`. A recovery is never tried for a failure that it has itself led to."""
        self.history.add(failure)
        for kind in self._table[failure.cause]:
            try:
                if (
                    kind not in skipped
                    and self._instances[kind].attempt(failure, self._robot) is Attempt.RETRY
                ):
                    _log.debug("recovery %s after %s: %s", kind.__name__, failure.cause.value, failure)
                    return None
            except Failure as next_failure:
                return self._recover(next_failure, skipped | {kind})
        return failure
