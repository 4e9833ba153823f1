"""A compiled pulse: the files of a bundle, in memory."""

from __future__ import annotations

import contextlib
import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _binary, _plot
from ._access import Access
from ._binary import PathLike
from ._device_connection import DeviceConnection
from .errors import DamagedBundleError, UploadError, VerificationError
from .start import StartRule
from .v1 import compiler_pb2
from .verification import Verification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VendorFormat = Literal["wfmx", "qblox", "qua", "zurich", "bin8", "openpulse"]
Trigger = Literal["none", "digital-1", "digital-2", "dio", "zsync"]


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


@dataclass(frozen=True)
class Export:
    """A vendor's files: their `directory`, each channel's `files`, and what to mind in `notes`."""

    directory: Path
    files: Mapping[str, tuple[Path, ...]]
    notes: tuple[str, ...]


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
        packed = _binary.run("bridge", "pack", _binary.argument(directory)).stdout
        bundle = compiler_pb2.Bundle.FromString(packed)
        if bundle.verification.reasons:
            raise DamagedBundleError(bundle.verification.reasons[0])
        return cls.from_message(bundle)

    @classmethod
    def from_message(cls, bundle: compiler_pb2.Bundle, unchanged: bool = False) -> Pulse:
        """The pulse in a ``riga.v1.Bundle``."""
        return cls({file.path: file.content for file in bundle.files}, unchanged)

    def to_message(self) -> compiler_pb2.Bundle:
        """The files as a ``riga.v1.Bundle``."""
        files = (compiler_pb2.File(path=path, content=data) for path, data in self._files.items())
        return compiler_pb2.Bundle(files=files)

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
        """Of a sequence: each gate's ``step``, ``play``, ``start_ns``, ``mends`` and more."""
        return list(json.loads(self._files.get("sequence.json", "{}")).get("gates", []))

    @property
    def interrupted(self) -> bool:
        """Whether a time limit, or the server's shutdown, cut the search short."""
        return bool(self.manifest["interrupted"])

    def save(self, directory: PathLike, *, force: bool = False) -> Path:
        """Writes all the files or none, to a new or empty directory.

        With `force` it replaces a bundle, and nothing else.
        """
        place = _binary.argument(directory)
        message = self.to_message().SerializeToString()
        _binary.run("bridge", "unpack", place, *_binary.flags(force=force), stdin=message)
        return Path(place)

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
        out = Path(_binary.argument(directory))
        flags = _binary.flags(format=format, out=out, awg=awg, channel=list(channels), json=True)
        switches = [f"{channel}={output}" for channel, output in (rf_outputs or {}).items()]
        flags += _binary.flags(trigger=trigger, rf_output=switches)
        with self._saved() as bundle:
            done = _binary.run("export", bundle, *flags)
        if done.returncode != 0:
            raise VerificationError(Verification.from_dict(json.loads(done.stdout)), self)
        index = json.loads((out / "export.json").read_bytes())
        files = {
            name: tuple(out / file for file in channel["files"])
            for name, channel in index["channels"].items()
        }
        _binary.pass_on_warnings(f"warning: {note}" for note in index["notes"])
        return Export(out, files, tuple(index["notes"]))

    def upload(self, to: str | DeviceConnection, *, strict: bool = False) -> Verification:
        """As `LabDevice.upload`, to a connected device or an address."""
        if not isinstance(to, DeviceConnection):
            with DeviceConnection(Access.to(to)) as device:
                return self.upload(device, strict=strict)
        with self._saved() as bundle:
            verification = to._upload(bundle, strict)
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

    @contextlib.contextmanager
    def _saved(self) -> Iterator[str]:
        """The bundle on disk, for a command to read."""
        with tempfile.TemporaryDirectory(prefix="riga-") as folder:
            yield str(self.save(Path(folder, "pulse")))

    @cached_property
    def _playback(self) -> dict[str, Any]:
        """The manifest or, where that states no rule for a start, the same keys from the job."""
        if "start" in self.manifest:
            return self.manifest
        message = self.to_message().SerializeToString()
        return dict(json.loads(_binary.run("bridge", "playback", stdin=message).stdout))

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


def as_pulse(source: Pulse | PathLike) -> Pulse:
    return source if isinstance(source, Pulse) else Pulse.load(source)
