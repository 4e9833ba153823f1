"""A job as typed objects. A dimensioned value is text with its unit: "20 ns", "90 deg", "2 %"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from . import _local
from ._binary import PathLike
from ._record import Record
from .device import Device

Approximation = Literal["rwa", "none"]
Method = Literal["whole", "local"]


@dataclass(frozen=True, repr=False)
class Coherent(Record):
    """The coherent state |α⟩."""

    coherent: complex


@dataclass(frozen=True, repr=False)
class Cat(Record):
    """The levels of the coherent state |α⟩ that equal `residue` modulo `legs`."""

    cat: complex
    legs: int | None = None
    residue: int | None = None


Product = Mapping[str, int | Coherent | Cat | Mapping[str, Any]]
"""A value by mode. The other modes are in level 0."""


@dataclass(frozen=True, repr=False)
class Term(Record):
    """One product state of a superposition."""

    weight: complex
    state: Product


State = Product | Sequence[Term | Mapping[str, Any]]


@dataclass(frozen=True, repr=False)
class Gate(Record):
    """The inputs `from_` go to `to` · G, up to a phase. G is `name`, `matrix` or the identity."""

    name: str | None = None
    modes: Sequence[str] | None = None
    _: KW_ONLY
    angle: str | None = None
    phase: str | None = None
    matrix: ArrayLike | None = None
    dimensions: Sequence[int] | None = None
    from_: Sequence[State] | None = None
    to: Sequence[State] | None = None
    basis: Literal["dressed", "bare"] | None = None
    frame: Literal["qubits", "lab"] | Mapping[str, str] | None = None
    virtual_z: bool | None = None
    z_phases: Mapping[str, str] | None = None


@dataclass(frozen=True, repr=False)
class Shortest(Record):
    """In place of a duration: search for the shortest that passes."""

    at_most: str
    shortest: bool = True


@dataclass(frozen=True, repr=False, kw_only=True)
class Model(Record):
    """The part of the device that is simulated."""

    modes: Sequence[str] | None = None
    spectators: Sequence[str] | None = None
    channels: Sequence[str] | None = None
    levels: Mapping[str, int] | None = None
    approximation: Approximation | None = None
    neighbours: bool | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Goal(Record):
    """What the verified numbers must not exceed. Only a sequence takes `each`, the most for any
    gate's or wait's error in context."""

    infidelity: float | None = None
    forbidden_population: float | None = None
    each: float | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Robust(Record):
    """The errors, each ±, that the goal must hold against: for all, or by mode and by channel."""

    detuning: str | Mapping[str, str] | None = None
    amplitude: str | Mapping[str, str] | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Coefficients(Record):
    """One channel's sines `a` and cosines `b`, each as I + iQ."""

    a: ArrayLike | None = None
    b: ArrayLike | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Harmonics(Record):
    """The seed: window · amplitude · Σ [a sin(2π l t / period) + b cos(2π l t / period)]."""

    count: int | None = None
    period: str | None = None
    amplitude: float | None = None
    coefficients: Mapping[str, Coefficients | Mapping[str, Any]] | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class PulseSettings(Record):
    """A job's ``pulse``. What is left out is chosen from the device."""

    window: Literal["hann", "flat_top", "none"] | None = None
    seed: int | None = None
    refine: bool | None = None
    net_zero: bool | None = None
    minimise: Literal["energy", "decoherence", "none"] | None = None
    bandwidth: str | None = None
    lyapunov: Literal["partial_trace", "cayley"] | None = None
    goal_strategy: Literal["fixed", "clamped", "switched"] | None = None
    global_phase: Literal["free", "fixed"] | None = None
    scheme: Literal["smooth", "piecewise_constant", "cayley_rk4"] | None = None
    feedback: Literal["closed_loop", "open_loop"] | None = None
    momentum: bool | None = None
    gain: str | None = None
    intervals: int | None = None
    max_steps: int | None = None
    forbidden_penalty: float | None = None
    harmonics: Harmonics | None = None

    _parts: ClassVar = {"harmonics": Harmonics}


@dataclass(frozen=True, repr=False, kw_only=True)
class VerifySettings(Record):
    """A job's ``verify``: the model that judges the samples."""

    extra_levels: int | Mapping[str, int] | None = None
    forbidden_from: Mapping[str, int] | None = None
    approximation: Approximation | None = None
    method: Method | None = None


@dataclass(frozen=True, repr=False)
class Job(Record):
    """The content of a job file. `device` may be a file, an address, or left to `compile`."""

    gate: Gate
    duration: str | Shortest
    _: KW_ONLY
    device: Device | PathLike | None = None
    model: Model | None = None
    goal: Goal | None = None
    robust: Robust | None = None
    pulse: PulseSettings | None = None
    verify: VerifySettings | None = None

    _format: ClassVar = "riga-job/1"
    _parts: ClassVar = {
        "gate": Gate,
        "duration": Shortest,
        "device": Device,
        "model": Model,
        "goal": Goal,
        "robust": Robust,
        "pulse": PulseSettings,
        "verify": VerifySettings,
    }

    @classmethod
    def load(cls, path: PathLike) -> Job:
        """Reads a job file and its device, exactly as the command line does."""
        return cls.from_dict(_local.read("ReadJob", path))
