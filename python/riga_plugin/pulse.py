"""A compiled pulse: the files of a bundle, in memory."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _local, _plot
from ._binary import PathLike
from ._device_connection import DeviceConnection, upload
from ._export import Export, Trigger, VendorFormat, export
from .errors import DamagedBundleError, UploadError
from .start import StartRule
from .v1 import compiler_pb2
from .verification import Verification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Playback:
    """How one channel's samples are to be played. Zeros pad the played ones."""

    sample_rate_hz: float
    carrier_hz: float | None
    bits: int
    played_samples: int
    padded_samples: int
    q_sign: int = 1

    @property
    def times_ns(self) -> NDArray[np.float64]:
        """When each sample, padding included, starts to be held."""
        return np.arange(self.padded_samples, dtype=np.float64) * (1e9 / self.sample_rate_hz)


class Pulse:
    """The waveforms of one gate, with their job and their verification.

    Attributes:
        unchanged: The warm start passed as it was.
    """

    def __init__(self, files: Mapping[str, bytes], unchanged: bool = False) -> None:
        self._files = dict(files)
        self.unchanged = unchanged

    @classmethod
    def load(cls, directory: PathLike) -> Pulse:
        """Reads a saved bundle. Its files are checked, but its verification is the recorded one."""
        return cls.from_message(undamaged(_local.read("ReadBundle", directory)))

    @classmethod
    def from_message(cls, bundle: compiler_pb2.Bundle, unchanged: bool = False) -> Pulse:
        """The pulse in a ``riga.v1.Bundle``."""
        return cls({file.path: file.content for file in bundle.files}, unchanged)

    def to_message(self) -> compiler_pb2.Bundle:
        """The files as a ``riga.v1.Bundle``."""
        return _local.bundle(self._files)

    @property
    def files(self) -> Mapping[str, bytes]:
        """The bundle's files, by paths such as ``waveforms/d0.csv``."""
        return MappingProxyType(self._files)

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """``manifest.json``, which also has the seed, the stages and the durations tried."""
        return dict(json.loads(self._file("manifest.json")))

    @cached_property
    def verification(self) -> Verification:
        """The verdict when the pulse was compiled."""
        return Verification.from_dict(self.manifest["verification"])

    @cached_property
    def channels(self) -> dict[str, Playback]:
        """Each channel's rate, carrier, lengths and sign of Q."""
        return {
            name: Playback(*(entry[field.name] for field in fields(Playback)))
            for name, entry in self._playback["channels"].items()
        }

    @cached_property
    def waveforms(self) -> dict[str, NDArray[Any]]:
        """Each channel's padded samples in full scales, read-only: I + iQ, or one real signal."""
        return {name: self._samples(name) for name in self.channels}

    @property
    def duration_ns(self) -> float:
        """The gate's length, without padding."""
        return float(self.manifest["duration_ns"])

    @property
    def z_phases(self) -> dict[str, float]:
        """φ by mode, in radians: the pulse, followed by exp(−i Σ φ n), is the gate."""
        return dict((self.manifest["z_phases"] or {}).get("radians", {}))

    @property
    def frame_hz(self) -> dict[str, float]:
        """By mode, the frequency of the frame in which the gate is meant."""
        return dict(self._playback["frame_hz"])

    @cached_property
    def start(self) -> StartRule:
        """How to play the pulse at a later time or after virtual Z gates, and the gap after it."""
        return StartRule.from_dict(self._playback["start"])

    def waveforms_at(
        self, start_ns: float, pending: Mapping[str, float] | None = None
    ) -> dict[str, NDArray[Any]]:
        """`waveforms` for a start at `start_ns`, on carriers that run freely from t = 0.

        `pending` has φ by mode: the `z_phases` so far, less the rz angles. This applies the factors
        of `start` alone: its `aligned` and `moves` are the caller's. The samples are not rounded to
        the DAC's codes, nor verified.
        """
        waveforms = dict(self.waveforms)
        for name, mode in self.start.reference.items():
            channel = self.channels[name]
            frame = 0.0 if mode is None else self.frame_hz[mode]
            phase = 0.0 if mode is None else (pending or {}).get(mode, 0.0)
            angle = 2 * np.pi * (frame - (channel.carrier_hz or 0.0)) * start_ns * 1e-9 - phase
            waveforms[name] = waveforms[name] * np.exp(1j * channel.q_sign * angle)
        return waveforms

    @property
    def schedule(self) -> list[dict[str, Any]]:
        """Of a sequence: each gate's ``step``, ``play``, ``start_ns``, ``infidelity`` and more."""
        return list(json.loads(self._files.get("sequence.json", "{}")).get("gates", []))

    @property
    def waits(self) -> list[dict[str, Any]]:
        """Of a sequence: each wait's ``modes``, ``start_ns``, ``infidelity`` and more."""
        return list(json.loads(self._files.get("sequence.json", "{}")).get("waits", []))

    @property
    def interrupted(self) -> bool:
        """Whether a time limit, or the server's shutdown, cut the search short."""
        return bool(self.manifest["interrupted"])

    def save(self, directory: PathLike, *, force: bool = False) -> Path:
        """Writes all the files or none, to a new or empty directory.

        With `force` it replaces a bundle that was not tuned, and nothing else.
        """
        return _local.write(self._files, directory, force)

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
        """Verifies the pulse and writes a vendor's files, to a new or empty directory.

        `awg` names the instrument's preset, and `channels` picks those on this vendor's AWGs. A
        Zurich program waits for `trigger`. `rf_outputs` gives channels their output on a QCM-RF.
        """
        return export(self, [self._named()], format, directory, awg, channels, trigger, rf_outputs)

    def upload(self, to: str | DeviceConnection, *, strict: bool = False) -> Verification:
        """As `LabDevice.upload`, to a connected device or an address."""
        verification = upload([self._named()], to, strict).worst
        if not verification.passed:
            raise UploadError(verification, self)
        return verification

    def plot(self) -> Figure:
        """Draws each channel's samples, with matplotlib."""
        played = {
            name: (self.waveforms[name][: channel.played_samples], channel.sample_rate_hz)
            for name, channel in self.channels.items()
        }
        verdict = "Passed" if self.verification.passed else "FAILED"
        return _plot.plot(f"{verdict}: infidelity {self.verification.infidelity:.2e}", played)

    def _named(self, name: str = "") -> compiler_pb2.NamedBundle:
        return compiler_pb2.NamedBundle(name=name, bundle=self.to_message())

    @cached_property
    def _playback(self) -> dict[str, Any]:
        """The manifest or, where that states no rule for a start, the same keys from the job."""
        if "start" in self.manifest:
            return self.manifest
        return dict(json.loads(_local.call("Playback", self.to_message()).text))

    def _file(self, path: str) -> bytes:
        if path not in self._files:
            raise DamagedBundleError(f"the bundle has no {path}")
        return self._files[path]

    def _samples(self, channel: str) -> NDArray[Any]:
        columns = np.load(io.BytesIO(self._file(f"waveforms/{channel}.npy")), allow_pickle=False)
        samples = np.array(columns[:, 0] + 1j * columns[:, 1] if columns.ndim == 2 else columns)
        samples.flags.writeable = False
        return samples

    def __reduce__(self) -> tuple[type[Pulse], tuple[dict[str, bytes], bool]]:
        return Pulse, (self._files, self.unchanged)

    def __repr__(self) -> str:
        verdict = "passed" if self.verification.passed else "FAILED"
        return (
            f"<Pulse of {self.duration_ns:g} ns on {', '.join(self.channels)}: {verdict}, "
            f"infidelity {self.verification.infidelity:.2e}>"
        )


def undamaged(bundle: compiler_pb2.Bundle) -> compiler_pb2.Bundle:
    """A bundle that the private server has read, unless it found a fault."""
    if bundle.verification.reasons:
        raise DamagedBundleError(bundle.verification.reasons[0])
    return bundle


def as_pulse(source: Pulse | PathLike) -> Pulse:
    return source if isinstance(source, Pulse) else Pulse.load(source)
