"""Runs ``riga-plugin batch`` on a Dask cluster. Only the caller's machine touches the files."""

from __future__ import annotations

import contextlib
import functools
import json
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from distributed import Client, KilledWorker, as_completed

from . import _binary
from ._binary import PathLike
from ._record import json_file
from ._sources import DeviceSource, device_data
from .client import Compiler, connect
from .errors import InputError, RigaError, ServiceError
from .pulse import Pulse
from .v1 import compiler_pb2
from .verification import Verification

Status = Literal["compiled", "recompiled", "kept", "failed", "error"]

_RETRIES = 2

# A pulse, or why there is none.
_Outcome = tuple[str, Pulse | str, float]


@dataclass(frozen=True)
class Entry:
    """One gate of a batch. Its bundle is the folder `name`, unless there is an `error`."""

    name: str
    status: Status
    verification: Verification | None = None
    error: str | None = None
    seconds: float = 0.0

    def __str__(self) -> str:
        if self.verification is None:
            return f"{self.status:<12}{self.error}"
        figures = f"{self.verification.infidelity:.2e}  {self.seconds:6.2f} s"
        warnings = [note for note in self.verification.notes if note.startswith("warning: ")]
        remarks = "; ".join([*warnings, *self.verification.reasons])
        return f"{self.status:<12}{figures}  {remarks}".rstrip()


@dataclass(frozen=True)
class Batch:
    """The entries by name, in the batch file's order. Printed, it is a table."""

    entries: Mapping[str, Entry]

    @property
    def passed(self) -> bool:
        return all(entry.verification for entry in self.entries.values())

    def __str__(self) -> str:
        width = max(map(len, self.entries), default=0)
        return "\n".join(f"{name:<{width}}  {entry}" for name, entry in self.entries.items())


def run_batch(
    client: Client,
    batch: PathLike,
    out: PathLike,
    *,
    device: DeviceSource | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    progress: Callable[[Entry], object] | None = None,
) -> Batch:
    """Compiles a batch file into `out`, with the samples that ``riga-plugin batch`` gives.

    It carries on past a failure, and keeps each bundle in `out` that still verifies.

    Args:
        client: The cluster. Each worker needs this package, and starts a server of its own.
        device: In place of the file's, in any form that `Compiler.compile` takes.
        time_limit: The seconds that each gate may take.
        strict: Fail a gate where a figure in `Verification.omitted` gets a warning.
        progress: Called with each entry, once its bundle is saved.
    """
    plan = {gate["name"]: gate for gate in _plan(batch, device)}
    directory = _GateDirectory(out)
    entries: dict[str, Entry] = {}

    def finish(entry: Entry) -> None:
        entries[entry.name] = entry
        if progress:
            progress(entry)

    earlier = {name: found for name in plan if (found := directory.earlier(name))}
    jobs = {name: gate for name, gate in plan.items() if "job_yaml" in gate}
    # What no longer verifies is first set aside, so that a kill leaves none of it looking good.
    to_check = {name: gate for name, gate in jobs.items() if name in earlier}
    with _submitted(client, to_check, earlier, time_limit=0.0, strict=strict) as outcomes:
        for name, pulse, seconds in outcomes:
            if isinstance(pulse, Pulse) and pulse.unchanged and pulse.verification:
                finish(directory.put(name, pulse, "kept", seconds))
    for name in [name for name in plan if name not in entries]:
        directory.set_aside(name)
        if name not in jobs:
            finish(Entry(name, "error", error=plan[name]["error"]))

    to_compile = {name: gate for name, gate in jobs.items() if name not in entries}
    with _submitted(client, to_compile, earlier, time_limit, strict) as outcomes:
        for name, pulse, seconds in outcomes:
            if isinstance(pulse, Pulse):
                status: Status = "recompiled" if name in earlier else "compiled"
                finish(directory.put(name, pulse, status, seconds))
            else:
                finish(Entry(name, "error", error=pulse))
    return Batch({name: entries[name] for name in plan})


def _plan(batch: PathLike, device: DeviceSource | None) -> Any:
    """The batch's jobs, each with its name and its cost, as the binary expands them."""
    with contextlib.nullcontext() if device is None else json_file(device_data(device)) as file:
        done = _binary.run("batch", _binary.argument(batch), *_binary.flags(plan=True, device=file))
    return json.loads(done.stdout)["entries"]


@contextlib.contextmanager
def _submitted(
    client: Client,
    gates: Mapping[str, Mapping[str, Any]],
    earlier: Mapping[str, Pulse],
    time_limit: float | None,
    strict: bool,
) -> Iterator[Iterator[_Outcome]]:
    """Each gate's outcome as it arrives. The costliest start first."""
    names = {}
    for name, gate in sorted(gates.items(), key=lambda item: -item[1]["cost"]):
        task = functools.partial(_compile, gate["job_yaml"], earlier.get(name), time_limit, strict)
        future = client.submit(task, pure=False, priority=gate["cost"], retries=_RETRIES)
        names[future] = name

    def outcomes() -> Iterator[_Outcome]:
        for future in as_completed(list(names)):
            name = names.pop(future)
            try:
                outcome, seconds = future.result()
            except (RigaError, KilledWorker) as error:
                outcome, seconds = str(error), 0.0
            yield name, outcome, seconds

    try:
        yield outcomes()
    finally:
        client.cancel(list(names))


class _WorkerServer:
    """The private server of this worker process, started on first use. It ends with the process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compiler: Compiler | None = None

    @contextlib.contextmanager
    def compiler(self) -> Iterator[Compiler]:
        with self._lock:
            compiler = self._compiler = self._compiler or connect()
        try:
            yield compiler
        except ServiceError as error:
            with self._lock:
                # The server died. Dask tries the task again, which starts another.
                if error.code == "UNAVAILABLE" and self._compiler is compiler:
                    self._compiler = None
            raise


_server = _WorkerServer()


def _compile(
    job_yaml: str, earlier: Pulse | None, time_limit: float | None, strict: bool
) -> tuple[Pulse | str, float]:
    started = time.perf_counter()
    request = compiler_pb2.CompileRequest(
        job_yaml=job_yaml,
        warm_start=earlier.to_message() if earlier else None,
        time_limit_seconds=time_limit,
        strict=strict,
    )
    with _server.compiler() as compiler:
        try:
            outcome: Pulse | str = compiler._compile(request, lambda _: None)
        except InputError as error:
            outcome = str(error)
    return outcome, time.perf_counter() - started


class _GateDirectory:
    """The output directory. The binary keeps it, as it does for a batch of its own."""

    def __init__(self, directory: PathLike) -> None:
        self._directory = _binary.argument(directory)

    def earlier(self, name: str) -> Pulse | None:
        bundle = compiler_pb2.Bundle.FromString(self._run("earlier", name))
        return Pulse.from_message(bundle) if bundle.files else None

    def set_aside(self, name: str) -> None:
        self._run("set-aside", name)

    def put(self, name: str, pulse: Pulse, status: Status, seconds: float) -> Entry:
        try:
            message = pulse.to_message().SerializeToString()
            self._run("keep" if status == "kept" else "put", name, message)
        except (InputError, OSError) as error:
            return Entry(name, "error", error=str(error))
        verification = pulse.verification
        return Entry(name, status if verification else "failed", verification, seconds=seconds)

    def _run(self, action: str, name: str, stdin: bytes = b"") -> bytes:
        arguments = ("bridge", "gate-directory", "--", action, self._directory, name)
        return _binary.run(*arguments, stdin=stdin).stdout
