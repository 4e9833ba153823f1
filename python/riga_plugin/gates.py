"""A gate set: pulses by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from . import _local
from ._binary import PathLike
from ._device_connection import DeviceConnection, upload
from ._export import Export, Trigger, VendorFormat, export
from .errors import InputError, UploadError
from .pulse import Pulse, as_pulse, undamaged
from .v1 import compiler_pb2, local_pb2
from .verification import Verdicts


class GateSet(Mapping[str, Pulse]):
    """A read-only mapping of names to pulses. `Compiler.verify` and `tune` take it whole."""

    def __init__(self, gates: Mapping[str, Pulse | PathLike] | None = None) -> None:
        self._pulses = {name: as_pulse(gate) for name, gate in (gates or {}).items()}
        if not all(isinstance(name, str) and name for name in self._pulses):
            raise InputError("give each gate a name, as text", "gates")

    @classmethod
    def load(cls, directory: PathLike) -> GateSet:
        """Reads each bundle in a batch's or a tuning's folder, as `Pulse.load` does."""
        request = local_pb2.ReadRequest(path=_local.path(Path(directory).expanduser().absolute()))
        with _local.Local() as server, server._stream("ReadGates", request) as events:
            gates = (gate for event in events for gate in event.gates)
            pulses = {gate.name: Pulse.from_message(undamaged(gate.bundle)) for gate in gates}
        return cls(dict(sorted(pulses.items())))

    def export(
        self,
        format: VendorFormat,
        directory: PathLike,
        *,
        awg: str | None = None,
        channels: Iterable[str] = (),
        trigger: Trigger | None = None,
        rf_outputs: Mapping[str, int] | None = None,
    ) -> Export:
        """As `Pulse.export`, if every gate passes: a folder each, or one OpenPulse program."""
        return export(self, self._named(), format, directory, awg, channels, trigger, rf_outputs)

    def upload(self, to: str | DeviceConnection, *, strict: bool = False) -> Verdicts:
        """As `Pulse.upload`, with all the gates or none. The device then holds them by name."""
        verdicts = upload(self._named(), to, strict)
        if not verdicts:
            raise UploadError(verdicts.worst, self)
        return verdicts

    def _named(self) -> list[compiler_pb2.NamedBundle]:
        return [pulse._named(name) for name, pulse in self.items()]

    def __getitem__(self, name: str) -> Pulse:
        return self._pulses[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._pulses)

    def __len__(self) -> int:
        return len(self._pulses)

    def __or__(self, newer: Mapping[str, Pulse]) -> GateSet:
        """These gates, with `newer` ones added or in their place."""
        return GateSet({**self, **newer})

    def __repr__(self) -> str:
        names = ", ".join(list(self)[:6]) + (", …" if len(self) > 6 else "")
        return f"<GateSet of {len(self)}: {names}>"
