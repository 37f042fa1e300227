"""The executors that carry out runs: processes on this machine, or a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import threading
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from typing import Iterator, Tuple

from namo_core.errors import InputError, NamoError
from namo_sim.version import code_digest

_RESUME = "The finished runs are kept: repeat the command to go on."


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def local_pool(size: int) -> Iterator[Tuple[Executor, int]]:
    """Yield a process pool and its size. Its processes end with the block, even if this process is killed."""
    context = multiprocessing.get_context("spawn")
    parent_pipe, our_end = context.Pipe(duplex=False)
    with parent_pipe, ProcessPoolExecutor(size, context, _start_worker, (parent_pipe,)) as pool:
        try:
            yield pool, size
        except BrokenProcessPool:
            raise NamoError(f"a worker process died, perhaps for lack of memory. {_RESUME}") from None
        except BaseException:
            our_end.close()
            raise
    our_end.close()


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Tuple[Executor, int]]:
    """Yield an executor on the cluster of a Dask scheduler, and the number of its threads."""
    from distributed import Client, KilledWorker
    from distributed.comm import resolve_address

    try:
        resolve_address(address)  # A client with a malformed address takes a minute to close.
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {address}: {error}") from None
    with client:
        try:
            digests = client.run(code_digest)
        except ImportError as error:
            raise InputError(f"scheduler: NAMO is not installed on every worker: {error}") from None
        if not digests:
            raise InputError(f"scheduler: {address} has no workers")
        for worker, digest in digests.items():
            if digest != code_digest():
                raise InputError(f"scheduler: worker {worker} runs another version of NAMO than this machine")
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except (CancelledError, KilledWorker) as error:
            raise NamoError(f"the cluster lost a run ({type(error).__name__}). {_RESUME}") from None


def _start_worker(parent_pipe: Connection) -> None:
    def end_with_parent() -> None:
        parent_pipe.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
