"""Runs and validates many scenarios, for `namo bench`."""

from namo_sim.bench.job import Job, Run
from namo_sim.bench.sweep import run_jobs

__all__ = ["Job", "Run", "run_jobs"]
