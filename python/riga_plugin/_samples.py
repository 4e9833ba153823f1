"""A lab's own pulse, as the messages that a server takes."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ._binary import PathLike
from .errors import InputError
from .pulse import Pulse
from .v1.compiler_pb2 import ChannelSamples, File

Samples = Mapping[str, ArrayLike | PathLike] | ArrayLike | PathLike
"""An array or a CSV or NPY file in full scales; one for each channel; or a folder of such files."""


def is_bundle(source: object) -> bool:
    """Whether it is meant as a bundle, however damaged, and not as plain samples."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        return (path / "manifest.json").exists() or (path / "waveforms").exists()
    return isinstance(source, Pulse)


def messages(samples: Samples | Pulse, field: str) -> list[ChannelSamples]:
    if isinstance(samples, Pulse):
        samples = samples.waveforms
    elif isinstance(samples, str | os.PathLike) and (folder := Path(samples).expanduser()).is_dir():
        # Of a channel's two files the CSV comes last, and is taken.
        files = sorted(folder.glob("[!.]*"), reverse=True)
        samples = {file.stem: file for file in files if file.suffix.lower() in (".csv", ".npy")}
    by_channel = samples if isinstance(samples, Mapping) else {"": samples}
    if not by_channel:
        raise InputError("empty: give a bundle, or the samples of at least one channel", field)
    return [_message(str(name), values, field) for name, values in by_channel.items()]


def _message(channel: str, values: object, field: str) -> ChannelSamples:
    if isinstance(values, str | os.PathLike):
        path = Path(values).expanduser()
        return ChannelSamples(channel=channel, file=File(path=str(path), content=path.read_bytes()))
    try:
        array = np.asarray(values, dtype=np.complex128)
    except (TypeError, ValueError):
        array = np.empty((0, 0, 0), dtype=np.complex128)
    if array.ndim == 2 and 2 in array.shape and not array.imag.any():
        array = (array if array.shape[1] == 2 else array.T) @ np.array([1, 1j])
    if array.ndim != 1:
        raise InputError(
            "give one array of I + iQ, or columns of I and Q", f"{field}.{channel}".rstrip(".")
        )
    return ChannelSamples(channel=channel, i=array.real.tolist(), q=array.imag.tolist())
