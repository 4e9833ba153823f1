"""The client of a device service, and the mock that stands in for a lab."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, overload

from numpy.typing import NDArray

from . import _local
from ._access import Access
from ._binary import PathLike
from ._device_connection import DeviceConnection
from ._record import json_file, plain
from ._server import PrivateServer
from .device import Device
from .errors import InputError
from .experiment import Experiment, samples_of
from .gates import GateSet
from .pulse import Pulse, as_pulse
from .v1 import device_pb2, device_pb2_grpc
from .verification import Verdicts, Verification


@dataclass(frozen=True)
class Populations:
    """What a device read, in the dressed basis. `states` has one level for each of `modes`."""

    modes: tuple[str, ...]
    states: Mapping[tuple[int, ...], float]

    def of(self, levels: Mapping[str, int]) -> float:
        """The population with these modes in these levels, whatever the others are in."""
        for mode in levels.keys() - self.modes:
            raise InputError(f"`{mode}` was not read; these were: {', '.join(self.modes)}")
        wanted = [(self.modes.index(mode), level) for mode, level in levels.items()]
        return sum(
            population
            for state, population in self.states.items()
            if all(state[index] == level for index, level in wanted)
        )


class LabDevice(DeviceConnection):
    """A device with its AWGs, behind the ``riga.v1.LabDevice`` service."""

    def calibration(self) -> Device:
        """The current calibration."""
        return Device.from_dict(_local.read("ReadDevice", calibration=self._calibration()))

    @overload
    def upload(self, pulse: Pulse | PathLike, *, strict: bool = False) -> Verification: ...
    @overload
    def upload(self, pulse: GateSet, *, strict: bool = False) -> Verdicts: ...
    def upload(
        self, pulse: Pulse | PathLike | GateSet, *, strict: bool = False
    ) -> Verification | Verdicts:
        """Verifies a pulse or a gate set on the current calibration, and uploads it on a pass.

        With `strict`, a warning about a figure in `Verification.omitted` is a failure.

        Raises:
            UploadError: It did not pass, or the device refused. The device keeps what it held.
        """
        return (pulse if isinstance(pulse, GateSet) else as_pulse(pulse)).upload(
            self, strict=strict
        )

    def waveforms(self, gate: str | None = None) -> dict[str, NDArray[Any]]:
        """The samples of the pulse, or the `gate`, that the device holds, as `Pulse.waveforms`."""
        held = self._call("GetPulse", device_pb2.GetPulseRequest(gate=gate))
        return samples_of(held.pulse.waveforms)

    def run(self, experiments: Iterable[Experiment]) -> list[dict[str, int]]:
        """Plays the experiments and gives each one's counts. The pulse that it holds stays."""
        request = device_pb2.RunRequest(experiments=[each.to_message() for each in experiments])
        return [dict(sorted(each.counts.items())) for each in self._call("Run", request).counts]

    def measure(
        self, initial: Mapping[str, int] | None = None, *, gate: str | None = None
    ) -> Populations:
        """Prepares these levels, with other modes in level 0, plays the pulse and reads out.

        With `gate`, it plays that of the uploaded gate set.
        """
        self._call("Play", device_pb2.PlayRequest(initial_levels=initial, gate=gate))
        read = self._call("ReadPopulations", device_pb2.ReadPopulationsRequest())
        states = {tuple(state.levels): state.population for state in read.states}
        return Populations(tuple(read.modes), states)


class MockDevice(LabDevice):
    """A simulated device, which plays what it was sent on its own true parameters."""

    def drift(
        self,
        detuning: Mapping[str, str] | None = None,
        amplitude: Mapping[str, str] | None = None,
        *,
        unnoticed: bool = False,
    ) -> None:
        """Moves frequencies by mode ("2 MHz") and drive strengths by channel ("-1 %").

        The calibration follows, unless the drift is `unnoticed`.
        """
        drift = device_pb2.DriftRequest(detuning=detuning, amplitude=amplitude, unnoticed=unnoticed)
        self._call("Drift", drift, device_pb2_grpc.MockControlStub)

    def fail_uploads(self, after_channels: int | None) -> None:
        """Makes every upload fail once that many channels are in or, with None, work again."""
        request = device_pb2.FailUploadsRequest(after_channels=after_channels)
        self._call("FailUploads", request, device_pb2_grpc.MockControlStub)

    @property
    def uploads_received(self) -> int:
        """The uploads that reached the device, accepted or not."""
        request = device_pb2.GetCountsRequest()
        counts = self._call("GetCounts", request, device_pb2_grpc.MockControlStub)
        return int(counts.uploads_received)


def connect_device(
    address: str,
    *,
    token: str | None = None,
    token_file: PathLike | None = None,
    tls_ca: PathLike | None = None,
    allow_insecure_remote_access: bool = False,
) -> LabDevice:
    """Connects to a device service. The keywords are those of `connect`."""
    return LabDevice(Access.to(address, token, token_file, tls_ca, allow_insecure_remote_access))


def mock_device(
    device: Device | Mapping[str, Any] | PathLike,
    *,
    true_device: Device | Mapping[str, Any] | PathLike | None = None,
    readout: Mapping[str, Mapping[str, Any]] | None = None,
    seed: int | None = None,
) -> MockDevice:
    """Starts a mock of this device on loopback. It stops when closed, or with this process.

    Args:
        device: The calibration that it reports, or a whole lab file.
        true_device: What it plays on, if that differs.
        readout: By mode, its ``confusion`` and its ``coherence``.
        seed: Of the shot noise.
    """
    if true_device is not None or readout is not None:
        devices = {"calibration": device, "true_device": true_device}
        device = {"readout": readout} | {
            key: Device.load(given) if isinstance(given, str | os.PathLike) else given
            for key, given in devices.items()
        }
    if isinstance(device, str | os.PathLike):
        file = os.path.expanduser(device)
        # It must not look like a flag.
        file = os.path.join(os.curdir, file) if file.startswith("-") else file
        seeded = [] if seed is None else [f"--seed={seed}"]
        return MockDevice(PrivateServer("mock-device", file, "--listen=127.0.0.1:0", *seeded))
    with json_file(plain(device, "device")) as written:
        return mock_device(written, seed=seed)


@contextlib.contextmanager
def connected(device: str | LabDevice) -> Iterator[LabDevice]:
    """The caller's own connection, left open, or a passing one to an address."""
    if isinstance(device, LabDevice):
        yield device
    else:
        with connect_device(device) as connection:
            yield connection
