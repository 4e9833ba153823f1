"""Runs a batch on a Dask cluster. Only the caller's machine touches the files."""

from __future__ import annotations

import functools
from collections.abc import Callable

from distributed import Client, KilledWorker, as_completed

from ._binary import PathLike
from ._local import Local
from ._sources import DeviceSource
from .batch import Batch, BatchSource, Entry, Run, Status
from .errors import RigaError, ServiceError
from .v1 import compiler_pb2, compiler_pb2_grpc

__all__ = ["Batch", "Entry", "Status", "run_batch"]

_RETRIES = 2


def run_batch(
    client: Client,
    batch: BatchSource,
    out: PathLike,
    *,
    device: DeviceSource | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    progress: Callable[[Entry], object] | None = None,
) -> Batch:
    """As `Compiler.batch`, with the same samples, on the cluster of `client`.

    Each worker needs this package, and starts a private server that lasts as long as it does.
    """
    run = Run(batch, out, device, time_limit, strict, progress)
    # What no longer verifies is first set aside, so that a kill leaves none of it looking good.
    for compiles in (False, True):
        names = {}
        try:
            for name, cost in sorted(run.costs.items(), key=lambda item: -item[1]):
                request = run.request([name])
                if not (compiles or request.earlier):
                    run.take(compiler_pb2.BatchEvent(outdated=name))
                    continue
                task = functools.partial(_entry, request.SerializeToString(), compiles)
                names[client.submit(task, pure=False, priority=cost, retries=_RETRIES)] = name
            for future in as_completed(list(names)):
                name = names.pop(future)
                try:
                    event = future.result()
                except (RigaError, KilledWorker) as error:
                    run.fail(name, str(error))
                else:
                    run.take(compiler_pb2.BatchEvent.FromString(event))
        finally:
            client.cancel(list(names))
    return run.outcome()


def _entry(request: bytes, compiles: bool) -> bytes:
    """The event with one entry's outcome or, unless it `compiles`, that which finds it outdated."""
    message = compiler_pb2.BatchRequest.FromString(request)
    with (
        Local() as server,
        server._stream("Batch", message, compiler_pb2_grpc.PulseCompilerStub) as events,
    ):
        for event in events:
            if event.HasField("entry") or (event.HasField("outdated") and not compiles):
                return bytes(event.SerializeToString())
    raise ServiceError("the reply ended without the entry")
