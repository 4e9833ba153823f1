"""Imports the calibration files that a lab already has."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from . import _binary
from ._binary import PathLike
from .device import Device
from .errors import InputError

ByQubit = str | Mapping[str, str]
Curve = str | Sequence[str]


def import_calibration(
    *files: PathLike | Iterable[PathLike],
    out: PathLike | None = None,
    force: bool = False,
    name: str | None = None,
    qubits: Sequence[str] | None = None,
    skip: Sequence[str] | None = None,
    levels: int | None = None,
    bare_line: bool = False,
    awg: str | None = None,
    flux_awg: str | None = None,
    sample_rate: str | None = None,
    bits: int | None = None,
    bandwidth: str | None = None,
    q_sign: Literal[1, -1] | None = None,
    frequency: Mapping[str, str] | None = None,
    anharmonicity: ByQubit | None = None,
    drive_strength: ByQubit | None = None,
    intermediate_frequency: ByQubit | None = None,
    t1: ByQubit | None = None,
    t2: ByQubit | None = None,
    flux_curve: Curve | Mapping[str, Curve] | None = None,
    coupling: Mapping[tuple[str, str], str] | None = None,
) -> Device:
    """The device in one lab's IBM, Qibolab, QuAM, Quantify or LabOne Q files, or their folder.

    The keywords are the flags of ``riga-plugin import``. Those from `awg` on supply what the files
    lack, as in ``anharmonicity={"q0": "-200 MHz"}``, ``coupling={("q0", "q1"): "3 MHz"}`` or
    ``flux_curve={"q0": ["0 MHz", "-2.6 GHz"]}``.
    With `out`, the commented device file is kept there.
    """
    groups = ([file] if isinstance(file, str | os.PathLike) else file for file in files)
    paths = [_binary.argument(path) for group in groups for path in group]
    if not paths:
        raise InputError("missing: give the calibration's files, or their folder", "files")
    with tempfile.TemporaryDirectory(prefix="riga-") as folder:
        device_file = Path(folder, "device.yaml") if out is None else _binary.argument(out)
        flags = _binary.flags(
            out=None if out is None else device_file,
            force=force,
            name=name,
            qubits=_each(qubits),
            skip=_each(skip),
            levels=levels,
            bare_line=bare_line,
            awg=awg,
            flux_awg=flux_awg,
            sample_rate=sample_rate,
            bits=bits,
            bandwidth=bandwidth,
            q_sign=q_sign,
            frequency=_each(frequency),
            anharmonicity=_each(anharmonicity),
            drive_strength=_each(drive_strength),
            intermediate_frequency=_each(intermediate_frequency),
            t1=_each(t1),
            t2=_each(t2),
            flux_curve=_curves(flux_curve),
            coupling=_each({_joined(modes): value for modes, value in (coupling or {}).items()}),
        )
        done = _binary.run("import", *paths, *flags)
        _binary.pass_on_warnings(_binary.said(done).splitlines())
        if out is None:
            Path(device_file).write_bytes(done.stdout)
        return Device.load(device_file)


def _each(values: Mapping[str, str] | Sequence[str] | None) -> object:
    if isinstance(values, Mapping):
        return [f"{key}={value}" for key, value in values.items()]
    return list(values) if isinstance(values, Sequence) and not isinstance(values, str) else values


def _curves(curves: Curve | Mapping[str, Curve] | None) -> object:
    if isinstance(curves, Mapping):
        return _each({qubit: _joined(curve) for qubit, curve in curves.items()})
    return None if curves is None else _joined(curves)


def _joined(words: Sequence[str]) -> str:
    return words if isinstance(words, str) else ",".join(map(str, words))
