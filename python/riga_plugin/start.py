"""How a pulse that was compiled for t = 0 is played at a later time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Alignment:
    """The angles of `mode` and `reference` must be equal at the start. None has the angle zero."""

    mode: str
    reference: str | None


@dataclass(frozen=True)
class Move:
    """With δ = θ(`from_`) − θ(`reference`), add δ to φ(`from_`) and −sign·δ to φ(`to`)."""

    from_: str
    to: str
    sign: int
    reference: str | None


@dataclass(frozen=True)
class StartRule:
    """A manifest's ``start``. A mode's angle is θ = 2π frame t0 − φ, with φ its pending Z phase.

    Attributes:
        rule: All of this in words.
        reference: By I/Q channel, the mode whose angle its envelope follows.
        aligned: The angles that must agree, where no change of phase gives the gate at any time.
        moves: The Z phases that the gate takes from one mode to another, as iSWAP does.
        exact: False where the rule is approximate: without the RWA, or where a drive skips levels.
        gap_ns: The wait that the pulse's tail needs before the next gate on its modes.
        tail_ns: The same before a signal that sets in at once, such as a readout.
        lines: The device's channels that wait for the gate. None where the bundle does not say.
        frames: By mode, the channels whose phase a virtual Z on it shifts. Likewise.
    """

    rule: str
    reference: Mapping[str, str | None]
    aligned: tuple[Alignment, ...]
    moves: tuple[Move, ...]
    exact: bool
    gap_ns: float
    tail_ns: float
    lines: tuple[str, ...] | None = None
    frames: Mapping[str, Sequence[str]] | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> StartRule:
        """From the manifest's JSON."""
        return cls(
            data["rule"],
            dict(data["reference"]),
            tuple(Alignment(item["mode"], item["reference"]) for item in data["aligned"]),
            tuple(Move(m["from"], m["to"], m["sign"], m["reference"]) for m in data["moves"]),
            data["exact"],
            data["gap_ns"],
            data["tail_ns"],
            tuple(data["lines"]) if "lines" in data else None,
            data.get("frames"),
        )

    def __str__(self) -> str:
        return self.rule
