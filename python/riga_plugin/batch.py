"""A batch's jobs, its folder and its outcome, wherever it is compiled."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, cast

from . import _local
from ._binary import PathLike
from ._record import plain, to_json
from ._sources import DeviceSource, device_text
from .errors import InputError, RigaError, ServiceError, warn
from .gates import GateSet
from .pulse import Pulse
from .v1 import compiler_pb2, local_pb2
from .verification import Verification

BatchSource = Mapping[str, Any] | PathLike
Status = Literal["compiled", "recompiled", "kept", "failed", "error", "stopped"]


@dataclass(frozen=True)
class Entry:
    """One gate of a batch. It has a `pulse`, in the folder `name`, unless there is an `error`."""

    name: str
    status: Status
    verification: Verification | None = None
    error: str | None = None
    seconds: float = 0.0
    pulse: Pulse | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        if self.verification is None:
            return f"{self.status:<12}{self.error or ''}".rstrip()
        figures = f"{self.verification.infidelity:.2e}  {self.seconds:6.2f} s"
        warnings = [f"warning: {warning}" for warning in self.verification.warnings]
        remarks = "; ".join([*warnings, *self.verification.reasons])
        return f"{self.status:<12}{figures}  {remarks}".rstrip()


@dataclass(frozen=True)
class Batch:
    """The entries by name, in the batch file's order. Printed, it is a table.

    Attributes:
        index: The page with the map of the chip, where the batch was given a folder.
    """

    entries: Mapping[str, Entry]
    index: Path | None = field(default=None, compare=False)

    @property
    def passed(self) -> bool:
        return all(entry.verification for entry in self.entries.values())

    @property
    def gates(self) -> GateSet:
        """The pulses that passed."""
        return GateSet({n: e.pulse for n, e in self.entries.items() if e.pulse and e.verification})

    def __str__(self) -> str:
        width = max(map(len, self.entries), default=0)
        return "\n".join(f"{name:<{width}}  {entry}" for name, entry in self.entries.items())


class Run:
    """A batch under way. It keeps the folder `out` in step with the events of ``Batch`` calls.

    Attributes:
        costs: Of the entries that are not done yet.
    """

    def __init__(
        self,
        batch: BatchSource,
        out: PathLike | None,
        device: DeviceSource | None,
        time_limit: float | None,
        strict: bool,
        progress: Callable[[Entry], object] | None,
    ) -> None:
        plan = _plan(batch, device)
        self._plan = {entry["name"]: entry for entry in plan["entries"]}
        self._device_yaml: str = plan["device_yaml"]
        self._out, self._time_limit, self._strict, self._progress = (
            out,
            time_limit,
            strict,
            progress,
        )
        self._entries: dict[str, Entry] = {}
        self._verdicts: dict[str, compiler_pb2.Bundle] = {}
        self._earlier = {gate.name: gate.bundle for gate in self._store(earlier=self._plan)}
        self.costs: dict[str, float] = {name: entry["cost"] for name, entry in self._plan.items()}
        for name, entry in self._plan.items():
            if "error" in entry:
                self.fail(name, entry["error"])

    def request(self, names: Iterable[str]) -> compiler_pb2.BatchRequest:
        jobs = [compiler_pb2.BatchJob(name=n, job_yaml=self._plan[n]["job_yaml"]) for n in names]
        return compiler_pb2.BatchRequest(
            jobs=jobs,
            earlier={
                job.name: self._earlier[job.name] for job in jobs if job.name in self._earlier
            },
            time_limit_seconds=self._time_limit,
            strict=self._strict,
        )

    def take(self, event: compiler_pb2.BatchEvent) -> None:
        name = event.outdated or event.entry.name
        if name and name not in self.costs:
            raise ServiceError(f"the server reported on `{name}`, which was not asked for")
        if event.HasField("outdated"):
            self._store(set_aside=[event.outdated])
        if not event.HasField("entry"):
            return
        entry, status = event.entry, cast("Status", event.entry.status)
        if not entry.HasField("bundle"):
            return self._finish(Entry(entry.name, status, error=entry.error or None))
        try:
            self._store(put=[compiler_pb2.NamedBundle(name=entry.name, bundle=entry.bundle)])
        except (InputError, OSError) as error:
            return self._finish(Entry(entry.name, "error", error=str(error)))
        self._verdicts[entry.name] = compiler_pb2.Bundle(verification=entry.bundle.verification)
        verification = Verification.from_message(entry.bundle.verification)
        pulse = Pulse.from_message(entry.bundle, unchanged=status == "kept")
        self._finish(Entry(entry.name, status, verification, None, entry.seconds, pulse))

    def fail(self, name: str, why: str) -> None:
        self._store(set_aside=[name])
        self._finish(Entry(name, "error", error=why))

    def outcome(self) -> Batch:
        """Also writes the folder's ``index.html``."""
        entries = {name: self._entries.get(name, Entry(name, "stopped")) for name in self._plan}
        if self._out is None:
            return Batch(entries)
        request = local_pb2.ShowRequest(path=_local.path(self._out), device_yaml=self._device_yaml)
        for name, entry in entries.items():
            shown = compiler_pb2.BatchEntry(
                name=name, status=entry.status, error=entry.error, bundle=self._verdicts.get(name)
            )
            request.gates.add(modes=self._plan[name]["modes"], entry=shown)
        try:
            _local.call("Show", request)
        except (RigaError, OSError) as error:
            warn([f"there is no map of the chip: {error}"])
            return Batch(entries)
        return Batch(entries, Path(self._out).expanduser() / "index.html")

    def _finish(self, entry: Entry) -> None:
        self._entries[entry.name] = entry
        del self.costs[entry.name]
        if self._progress:
            self._progress(entry)

    def _store(self, **changes: Any) -> Iterable[compiler_pb2.NamedBundle]:
        if self._out is None:
            return ()
        request = local_pb2.StoreRequest(path=_local.path(self._out), **changes)
        return list(_local.call("Store", request).gates)


def _plan(batch: BatchSource, device: DeviceSource | None) -> Any:
    if isinstance(batch, str | os.PathLike):
        return _local.read("ReadBatch", batch, device_yaml=device_text(device))
    if not isinstance(batch, Mapping):
        raise InputError(f"found a {type(batch).__name__}: give a path or a dict", "batch")
    text = to_json(plain({**batch, "device": None}))
    device = batch.get("device") if device is None else device
    return _local.read("ReadBatch", text=text, device_yaml=device_text(device))
