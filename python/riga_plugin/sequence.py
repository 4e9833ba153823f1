"""The steps of a sequence, and the request that they make."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from . import _local
from ._binary import PathLike
from ._record import Record, plain, to_json
from ._sources import DeviceSource, device_text
from .errors import InputError
from .pulse import Pulse
from .v1 import compiler_pb2


@dataclass(frozen=True, repr=False)
class Rz(Record):
    """A virtual Z gate on each of these modes, as in ``Rz({"q0": "90 deg"})``. It takes no time."""

    rz: Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Wait(Record):
    """A time in which nothing is played, as in ``Wait("20 ns")``."""

    wait: str


Played = Pulse | PathLike
Step = Played | Sequence[Played] | Rz | Wait | Mapping[str, Any]
SequenceSource = Iterable[Step] | Mapping[str, Any] | PathLike


def sequence_request(
    sequence: SequenceSource, device: DeviceSource | None, **settings: object
) -> compiler_pb2.SequenceRequest:
    """`device`, and the `settings` that are not None, take the place of the sequence's own."""
    given = {key: value for key, value in settings.items() if value is not None}
    if isinstance(sequence, str | os.PathLike):
        for key in given:
            raise InputError(f"a sequence file states its own: give the steps, or no {key}", key)
        request = _local.read("ReadSequence", sequence, device_yaml=device_text(device))
        return cast("compiler_pb2.SequenceRequest", request)

    keys: dict[str, Any] = dict(sequence) if isinstance(sequence, Mapping) else {"steps": sequence}
    own_device = keys.pop("device", None)
    device = own_device if device is None else device
    if not isinstance(keys.get("steps"), Iterable) or isinstance(keys["steps"], str | Mapping):
        raise InputError("give a list of pulses, Rz and Wait", "steps")
    bundles = _Bundles()
    keys["steps"] = [bundles.step(step, f"steps[{k}]") for k, step in enumerate(keys["steps"])]
    return compiler_pb2.SequenceRequest(
        sequence_yaml=to_json(plain({**keys, **given})),
        bundles={name: pulse.to_message() for name, pulse in bundles.pulses.items()},
        device_yaml=device_text(device),
    )


class _Bundles:
    """Each pulse once: a directory under its path, and a `Pulse` as ``pulse0``, ``pulse1``, …"""

    def __init__(self) -> None:
        self.pulses: dict[str, Pulse] = {}
        self._names: dict[Pulse | str, str] = {}

    def step(self, step: Step, field: str) -> object:
        if isinstance(step, Rz | Wait):
            return step
        keys = step if isinstance(step, Mapping) else {"play": step}
        if (played := keys.get("play")) is None:
            return keys
        together = played if isinstance(played, list | tuple) else [played]
        return {**keys, "play": [self._name(pulse, f"{field}.play") for pulse in together]}

    def _name(self, played: object, field: str) -> str:
        if not isinstance(played, Pulse | str | os.PathLike):
            mend = "give a Pulse or a bundle's directory, a list of those, an Rz or a Wait"
            raise InputError(f"found a {type(played).__name__}: {mend}", field)
        key = played if isinstance(played, Pulse) else os.fspath(played)
        if key not in self._names:
            name = key if isinstance(key, str) else f"pulse{len(self.pulses)}"
            while name in self.pulses:
                name += "'"
            self._names[key], self.pulses[name] = name, _loaded(key, field)
        return self._names[key]


def _loaded(played: Pulse | str, field: str) -> Pulse:
    try:
        return played if isinstance(played, Pulse) else Pulse.load(played)
    except InputError as error:
        raise type(error)(str(error), field) from None
