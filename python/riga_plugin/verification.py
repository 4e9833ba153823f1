"""The verdict on a pulse."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from google.protobuf.message import Message

from .v1 import compiler_pb2, job_pb2


@dataclass(frozen=True, kw_only=True)
class RobustFigures:
    """The worst case among the `points` simulated over the job's ``robust`` range.

    Attributes:
        detuning_ghz: Each modelled mode's detuning at the largest infidelity.
        amplitude: Each channel's relative amplitude error there.
    """

    points: int = 0
    infidelity: float = math.nan
    forbidden_population: float = math.nan
    detuning_ghz: tuple[float, ...] = ()
    amplitude: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ChannelFigures:
    """One channel's samples s, in full scales.

    Attributes:
        energy_ns: ∫ |s|² dt, the time at full scale that has the same energy.
        peak: The largest |s|.
    """

    name: str = ""
    energy_ns: float = 0.0
    peak: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Omitted:
    """The infidelity of the same samples with one simplification of the model lifted.

    One above twice the goal gets a warning. It is None where it does not apply, or was skipped.

    Attributes:
        rotating_wave: Without the rotating-wave approximation.
        transmon_ladder: With cos φ transmons in place of Duffing ladders.
        neighbours: With the worst of the neighbours that are left out as a spectator.
        padding: With the gate timed to the end of its padded waveforms.
        truncation: With two more levels on each inexact mode.
    """

    rotating_wave: float | None = None
    transmon_ladder: float | None = None
    neighbours: float | None = None
    padding: float | None = None
    truncation: float | None = None


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The figures of the samples as the AWG plays them. It is true if the pulse passed.

    Attributes:
        infidelity: 1 − |tr(F† X E) / n̄|², for n̄ inputs E, their goals F and the evolution X.
        forbidden_population: The peak, over time and inputs, in the forbidden levels.
        leakage: 1 − ‖F† X E‖² / n̄.
        reasons: Each thing that stands in the way of a pass.
        notes: What is worth knowing, but does not fail the pulse.
        levels: The truncation of each modelled mode.
        step_error: How far the infidelity moved when the integration step was halved to `step_ns`.
        omitted: What each simplification of the model hides.
        decoherence_error: The average gate error under the Lindblad equation, with T1 and T2.
        out_of_band: The largest share of an envelope's energy outside ``pulse.bandwidth``.
        uncertainty: Only for a tuned pulse, whose `infidelity` and `leakage` were measured.
        outside_population: The peak, over time and inputs, beyond the computational states.
        channels: Each channel's energy and peak.
        method: ``"whole"``, or ``"local"`` where `infidelity` is a sum of errors in context.
    """

    passed: bool = False
    infidelity: float = math.nan
    forbidden_population: float = math.nan
    leakage: float = math.nan
    infidelity_goal: float = math.nan
    forbidden_population_goal: float = math.nan
    reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    levels: tuple[int, ...] = ()
    step_ns: float = math.nan
    step_error: float = math.nan
    omitted: Omitted = dataclasses.field(default_factory=Omitted)
    robust: RobustFigures | None = None
    decoherence_error: float | None = None
    out_of_band: float | None = None
    uncertainty: float | None = None
    outside_population: float | None = None
    channels: tuple[ChannelFigures, ...] = ()
    method: str = "whole"

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Verification:
        """Reads a manifest's ``verification``, without the keys that a later version added."""
        values = _known(cls, data)
        for key, kind in [("robust", RobustFigures), ("omitted", Omitted)]:
            if key in values:
                values[key] = kind(**_known(kind, values[key]))
        channels = (ChannelFigures(**_known(ChannelFigures, c)) for c in values.pop("channels", ()))
        return cls(**values, channels=tuple(channels))

    @classmethod
    def from_message(cls, message: compiler_pb2.Verification) -> Verification:
        """Reads a ``riga.v1.Verification``."""
        method = "local" if message.method == job_pb2.METHOD_LOCAL else "whole"
        return cls.from_dict({**_fields(message), "method": method})

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the notes that name a likely mistake."""
        mark = "warning: "
        return tuple(note.removeprefix(mark) for note in self.notes if note.startswith(mark))

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain data."""
        return dataclasses.asdict(self)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        summed = "summed " if self.method == "local" else ""
        figures = {
            f"{summed}infidelity": (self.infidelity, self.infidelity_goal),
            "forbidden population": (self.forbidden_population, self.forbidden_population_goal),
            "leakage": (self.leakage, None),
            "robust infidelity": (self.robust and self.robust.infidelity, self.infidelity_goal),
            "with decoherence": (self.decoherence_error, None),
            "out of band": (self.out_of_band, None),
            "peak outside": (self.outside_population, None),
        }
        if self.uncertainty is not None:
            figures = {
                "measured infidelity": (self.infidelity, self.infidelity_goal),
                "its uncertainty": (self.uncertainty, None),
            }
        lines = ["PASSED" if self.passed else "FAILED"]
        for label, (figure, goal) in figures.items():
            if isinstance(figure, float) and not math.isnan(figure):
                lines.append(f"  {label:<22}{figure:.2e}" + (f"  goal {goal:g}" if goal else ""))
        omitted = {key: value for key, value in vars(self.omitted).items() if value is not None}
        for index, (key, value) in enumerate(omitted.items()):
            lines.append(f"  {'' if index else 'omitted':<22}{value:.2e}  {key}")
        lines += [note if note.startswith("warning: ") else f"note: {note}" for note in self.notes]
        lines += [f"reason: {reason}" for reason in self.reasons]
        return "\n".join(lines)


class Verdicts(Mapping[str, Verification]):
    """The verification of each gate in a set. It is true if all passed, and prints as a table."""

    def __init__(self, verifications: Mapping[str, Verification]) -> None:
        self._verifications = dict(verifications)

    @classmethod
    def from_message(
        cls,
        verifications: Mapping[str, compiler_pb2.Verification],
        gates: Iterable[compiler_pb2.NamedBundle],
    ) -> Verdicts:
        """A reply's verifications, in the order of the request's `gates`."""
        return cls({g.name: Verification.from_message(verifications[g.name]) for g in gates})

    @property
    def worst(self) -> Verification:
        """That of the worst gate, with the reasons of all, each after its gate's name."""
        worst = max(self.values(), key=lambda each: (not each, each.infidelity))
        reasons = ((name, why) for name, each in self.items() for why in each.reasons)
        named = tuple(f"{name}: {why}" if name else why for name, why in reasons)
        return dataclasses.replace(worst, reasons=named)

    def __getitem__(self, name: str) -> Verification:
        return self._verifications[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verifications)

    def __len__(self) -> int:
        return len(self._verifications)

    def __bool__(self) -> bool:
        return all(self.values())

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(
            f"{name:<{width}}  {'passed' if each else 'FAILED'}  {each.infidelity:.2e}  "
            f"{'; '.join(each.reasons)}".rstrip()
            for name, each in self.items()
        )


def _known(kind: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no NaN, so a figure that is null keeps its default."""
    values = {field.name: data.get(field.name) for field in dataclasses.fields(kind)}
    return {
        name: tuple(value) if isinstance(value, Sequence) and not isinstance(value, str) else value
        for name, value in values.items()
        if value is not None
    }


def _fields(message: Message) -> dict[str, Any]:
    values = {}
    for field in message.DESCRIPTOR.fields:
        if not field.has_presence or message.HasField(field.name):
            value = getattr(message, field.name)
            if isinstance(value, Message):
                value = _fields(value)
            elif field.message_type is not None:
                value = [_fields(item) for item in value]
            values[field.name] = value
    return values
