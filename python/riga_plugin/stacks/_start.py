"""A manifest's start rule, for a stack that keeps virtual Z phases in its own frames."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from ..pulse import Pulse

# Frequencies this near drift apart by under a milliradian in 100 µs.
_SAME_HZ = 1.0
# Angles this near, in radians, cost an infidelity of under 1e-6.
_ALIGNED = 1e-3


@dataclass
class Timeline:
    """Where a shot stands. An adapter starts its gate there, and then moves it past the gate.

    Attributes:
        ns: The time since the oscillators' reset. Add the length of whatever else you play.
        pending: Each mode's virtual Z so far, in radians. An rz(a) of your own subtracts a.
    """

    ns: float = 0.0
    pending: dict[str, float] = field(default_factory=dict)


def pending_after(
    pulse: Pulse, start_ns: float, pending: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Each mode's virtual Z after this gate, from `pending` before it. An rz(a) subtracts a."""
    after = dict(pending or {})
    for mode, phase in Start(pulse, start_ns, after).added_phases().items():
        after[mode] = after.get(mode, 0.0) + phase
    return after


@dataclass(frozen=True)
class Start:
    """When a gate starts, and after which virtual Z. Each is asked for only where it matters."""

    pulse: Pulse
    ns: float | None
    pending: Mapping[str, float] | None

    def turn(self, channel: str, follows: str | None) -> float:
        """θ_ref − 2π carrier t0, less the −φ of the mode that the channel's frame `follows`."""
        carrier = self.pulse.channels[channel].carrier_hz or 0.0
        return self._lead(self.pulse.start.reference[channel], carrier, follows)

    def added_phases(self) -> dict[str, float]:
        added = self.pulse.z_phases
        for move in self.pulse.start.moves:
            offset = self._between(move.from_, move.reference)
            added[move.from_] = added.get(move.from_, 0.0) + offset
            added[move.to] = added.get(move.to, 0.0) - move.sign * offset
        return added

    def require_alignment(self) -> None:
        for pair in self.pulse.start.aligned:
            miss = math.remainder(self._between(pair.mode, pair.reference), math.tau)
            if abs(miss) > _ALIGNED:
                raise InputError(
                    f"no change of phase gives this gate here, as the angle of `{pair.mode}` is "
                    f"{miss:.3f} rad off: let `riga-plugin sequence` place it, and hand over that",
                    "start_ns",
                )

    def _between(self, mode: str, reference: str | None) -> float:
        return self._lead(mode, self._frame_hz(reference), reference)

    def _frame_hz(self, mode: str | None) -> float:
        return 0.0 if mode is None else self.pulse.frame_hz[mode]

    def _lead(self, mode: str | None, other_hz: float, other: str | None) -> float:
        """The angle of `mode`, less that of an oscillator that holds the virtual Z of `other`."""
        lead, offset_hz = 0.0, self._frame_hz(mode) - other_hz
        if abs(offset_hz) > _SAME_HZ:
            if self.ns is None or not math.isfinite(self.ns):
                raise InputError(
                    f"missing: this gate spans frequencies {abs(offset_hz) / 1e6:.6g} MHz apart, "
                    "so its phases depend on its start; give a `timeline`, or the ns since the "
                    "oscillators' reset",
                    "start_ns",
                )
            lead += math.tau * offset_hz * self.ns * 1e-9
        if mode != other:
            if self.pending is None:
                raise InputError(
                    "missing: this gate's phases depend on earlier virtual Z gates; give a "
                    "`timeline`, or what `pending_after` gave for the last gate",
                    "pending",
                )
            lead += self.pending.get(other or "", 0.0) - self.pending.get(mode or "", 0.0)
        return lead
