"""A calibrated device as typed objects. A dimensioned value is text with its unit: "4.96 GHz"."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from . import _local
from ._binary import PathLike
from ._record import Record, plain
from .errors import InputError

Factor = Literal["raise", "lower", "number", "x", "z"] | str
"""One of these, or an operator that the mode names."""


@dataclass(frozen=True, repr=False)
class Tuning(Record):
    """How flux moves a mode's frequency: along a SQUID's curve, or a measured `polynomial`."""

    _: KW_ONLY
    bias: float | None = None
    asymmetry: float | None = None
    polynomial: Sequence[str] | None = None
    scales_couplings: bool | None = None


@dataclass(frozen=True, repr=False)
class Mode(Record):
    """A qubit, a cavity or a coupler, designed on `levels` levels.

    The kinds "duffing" (the default) and "transmon" take `frequency` and `anharmonicity`;
    "fluxonium" takes `ej`, `ec`, `el` and `flux`; "custom" takes `energies` and `operators`.
    """

    name: str
    _: KW_ONLY
    kind: Literal["duffing", "transmon", "fluxonium", "custom"] | None = None
    levels: int
    frequency: str | None = None
    anharmonicity: str | None = None
    ej: str | None = None
    ec: str | None = None
    el: str | None = None
    flux: float | None = None
    energies: Sequence[str] | None = None
    operators: Mapping[str, ArrayLike] | None = None
    tuning: Tuning | None = None
    t1: str | None = None
    t2: str | None = None
    exact: bool | None = None

    _parts: ClassVar = {"tuning": Tuning}


@dataclass(frozen=True, repr=False)
class Coupling(Record):
    """A term strength · operator of the drift: on two `modes`, or a product of `factors`."""

    kind: Literal["exchange", "dipole", "cross_kerr", "zz", "product"]
    modes: Sequence[str] | None = None
    _: KW_ONLY
    strength: str
    factors: Mapping[str, Sequence[Factor]] | None = None
    plus_conjugate: bool | None = None


@dataclass(frozen=True, repr=False)
class Awg(Record):
    """A waveform generator. Without a preset in `model`, it needs `sample_rate` and `bits`."""

    name: str
    _: KW_ONLY
    model: str | None = None
    sample_rate: str | None = None
    bits: int | None = None
    bandwidth: str | None = None
    granularity: int | None = None
    min_samples: int | None = None
    max_samples: int | None = None


@dataclass(frozen=True, repr=False)
class Drive(Record):
    """What a channel does to one mode. `strength` is the Rabi frequency, or flux, at full scale.

    The mode sees the channel's envelope times exp(i `phase`), as with measured crosstalk.
    """

    mode: str
    strength: str | float
    operator: Literal["x", "number", "flux"] | str | None = None
    phase: str | None = None


@dataclass(frozen=True, repr=False)
class Exponential(Record):
    """A term amplitude · exp(−t/time) of a line's step response."""

    amplitude: float
    time: str


@dataclass(frozen=True, repr=False)
class Echo(Record):
    """A further path, `delay` after the direct one."""

    amplitude: complex | str
    delay: str


@dataclass(frozen=True, repr=False, kw_only=True)
class Line(Record):
    """What lies between the AWG and the device. The compiler undoes it in the samples."""

    taps: ArrayLike | None = None
    exponentials: Sequence[Exponential] | None = None
    echoes: Sequence[Echo] | None = None
    delay: str | None = None

    _parts: ClassVar = {"exponentials": Exponential, "echoes": Echo}


@dataclass(frozen=True, repr=False)
class Channel(Record):
    """One real signal or, with a `carrier`, an I/Q pair."""

    name: str
    _: KW_ONLY
    awg: str
    drives: Sequence[Drive]
    carrier: str | None = None
    intermediate_frequency: str | None = None
    line: Line | None = None
    q_sign: Literal[1, -1] | None = None
    limit: float | None = None
    bound: Literal["modulus", "quadrature"] | None = None

    _parts: ClassVar = {"drives": Drive, "line": Line}


@dataclass(frozen=True, repr=False, kw_only=True)
class Device(Record):
    """The content of a device file."""

    name: str | None = None
    calibrated_at: str | datetime.date | None = None
    frequencies: Literal["bare", "dressed"] | None = None
    modes: Sequence[Mode]
    couplings: Sequence[Coupling] | None = None
    awgs: Sequence[Awg]
    channels: Sequence[Channel]

    _format: ClassVar = "riga-device/1"
    _parts: ClassVar = {"modes": Mode, "couplings": Coupling, "awgs": Awg, "channels": Channel}

    @classmethod
    def load(cls, path: PathLike) -> Device:
        """Reads a device file, exactly as the command line does."""
        return cls.from_dict(_local.read("ReadDevice", path))

    def updated(self, values: Mapping[str, object]) -> Device:
        """A copy with other values, each under a path such as ``modes.q0.frequency``.

        An entry of a list goes by its name, a drive by its mode, and a coupling by its modes, as
        in ``couplings.q0,q1.strength``. Each also goes by its index.
        """
        return Device.from_dict(with_values(self.to_dict(), values))


def with_values(device: Mapping[str, Any], values: Mapping[str, object]) -> dict[str, Any]:
    """As `Device.updated`, for plain data that may yet lack keys."""
    data: dict[str, Any] = plain(device)
    for path, value in values.items():
        part: Any = data
        rest = path
        while "." in rest:
            part, rest = _descend(part, rest, path)
        if not isinstance(part, dict):
            raise InputError("this path ends in a list: add a key, such as `.frequency`", path)
        part[rest] = value
    return data


def _descend(part: object, rest: str, path: str) -> tuple[object, str]:
    """The child of `part` that `rest` starts with, and what is left of `rest`."""
    children: dict[str, object] = {}
    if isinstance(part, dict):
        children = part
    elif isinstance(part, list):
        children = {str(index): entry for index, entry in enumerate(part)}
        for label in {label for entry in part for label in _labels(entry)}:
            children[label] = [entry for entry in part if label in _labels(entry)]
    # A name may hold a dot, so the longest match wins.
    key = max((key for key in children if rest.startswith(f"{key}.")), key=len, default=None)
    if key is None:
        known = ", ".join(sorted(children))
        raise InputError(f"the device has no `{rest.split('.')[0]}` here; it has: {known}", path)
    child = children[key]
    if isinstance(part, list) and isinstance(child, list):
        if len(child) > 1:
            raise InputError(f"`{key}` fits {len(child)} entries: give the index of one", path)
        child = child[0]
    return child, rest[len(key) + 1 :]


def _labels(entry: object) -> list[str]:
    if not isinstance(entry, dict):
        return []
    modes = [str(mode) for mode in entry.get("modes", [])]
    pairs = [",".join(modes), ",".join(reversed(modes))] if modes else []
    return [str(entry[key]) for key in ("name", "mode") if key in entry] + pairs
