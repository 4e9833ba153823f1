"""Imports the calibration files that a lab already has."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _local
from ._binary import PathLike
from .device import Device
from .errors import InputError, warn
from .v1 import compiler_pb2, local_pb2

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
    crosstalk: PathLike | ArrayLike | None = None,
) -> Device:
    """The device in one lab's IBM, Qibolab, QuAM, Quantify or LabOne Q files, or their folder.

    The keywords are the flags of ``riga-plugin import``. Those from `awg` on supply what the files
    lack, as in ``anharmonicity={"q0": "-200 MHz"}``, ``coupling={("q0", "q1"): "3 MHz"}`` or
    ``flux_curve={"q0": ["0 MHz", "-2.6 GHz"]}``.
    `crosstalk` is a CSV or NPY file, an array or a data frame: a row a qubit, a column a line.
    With `out`, the commented device file is kept there.
    """
    groups = ([file] if isinstance(file, str | os.PathLike) else file for file in files)
    paths = [_local.path(path) for group in groups for path in group]
    if not paths:
        raise InputError("missing: give the calibration's files, or their folder", "files")
    single: dict[str, Any] = {
        "name": name,
        "levels": levels,
        "awg": awg,
        "flux_awg": flux_awg,
        "sample_rate": sample_rate,
        "bits": bits,
        "bandwidth": bandwidth,
        "q_sign": q_sign,
    }
    single = {key: str(value) for key, value in single.items() if value is not None}
    options = compiler_pb2.ImportRequest(
        **single,
        qubits=_each(qubits),
        skip=_each(skip),
        bare_line=bare_line,
        frequency=_each(frequency),
        anharmonicity=_each(anharmonicity),
        drive_strength=_each(drive_strength),
        intermediate_frequency=_each(intermediate_frequency),
        t1=_each(t1),
        t2=_each(t2),
        flux_curve=_curves(flux_curve),
        coupling=_each({_joined(modes): value for modes, value in (coupling or {}).items()}),
        crosstalk=None if crosstalk is None else _matrix(crosstalk),
    )
    file = None if out is None else _local.path(out)
    request = local_pb2.ImportPaths(paths=paths, options=options, out=file, force=force)
    imported = _local.call("Import", request)
    warn(imported.warnings)
    return Device.from_dict(_local.read("ReadDevice", text=imported.device_yaml))


def _matrix(given: PathLike | ArrayLike) -> compiler_pb2.File:
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        return compiler_pb2.File(path=str(path), content=path.read_bytes())
    if to_csv := getattr(given, "to_csv", None):
        # A data frame keeps its labels.
        return compiler_pb2.File(path="crosstalk", content=to_csv().encode())
    file = io.BytesIO()
    try:
        np.save(file, np.asarray(given, dtype=np.complex128))
    except (TypeError, ValueError):
        raise InputError("give a square matrix of numbers, or its file", "crosstalk") from None
    return compiler_pb2.File(path="crosstalk", content=file.getvalue())


def _each(values: Mapping[str, str] | Sequence[str] | None) -> list[str]:
    if isinstance(values, Mapping):
        return [f"{key}={value}" for key, value in values.items()]
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [str(value) for value in values]
    return [] if values is None else [str(values)]


def _curves(curves: Curve | Mapping[str, Curve] | None) -> list[str]:
    if isinstance(curves, Mapping):
        return _each({qubit: _joined(curve) for qubit, curve in curves.items()})
    return [] if curves is None else [_joined(curves)]


def _joined(words: Sequence[str]) -> str:
    return words if isinstance(words, str) else ",".join(map(str, words))
