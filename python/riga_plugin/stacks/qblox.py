"""A gate as a schedule of qblox-scheduler."""

from __future__ import annotations

import math
from collections.abc import Mapping

from qblox_scheduler import ShiftClockPhase, SimpleNumericalPulse
from qblox_scheduler.schedules.schedule import TimeableSchedule

from ..errors import InputError
from ..pulse import Pulse
from ._handover import QBLOX_GRID, Wiring, hand_over
from ._start import Timeline

PortClock = tuple[str, str]


def schedule(
    pulse: Pulse,
    wiring: Wiring[PortClock],
    *,
    timeline: Timeline | None = None,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> TimeableSchedule:
    """The schedule that plays the gate and applies its virtual Z phases, to add to your own.

    Args:
        wiring: A line is a port and its clock, which for a real channel is ``cl0.baseband``.
        timeline: Places a gate whose phases depend on its start, and is moved past it.
        start_ns: When the gate starts, in place of a timeline. The gap is then yours to leave.
        pending: Each mode's virtual Z so far, likewise.
    """
    gate = hand_over(pulse, wiring, lambda _: 1, start_ns, pending, timeline, QBLOX_GRID)
    played = TimeableSchedule("riga")
    _shift(played, gate.before)
    first = None
    for play in gate.plays:
        play.require_rate(1e9)
        operation = SimpleNumericalPulse(play.samples, *play.line)
        first = played.add(operation, ref_op=first, ref_pt="start" if first else "end")
    _shift(played, gate.after)
    gate.advance(timeline)
    return played


def _shift(played: TimeableSchedule, shifts: list[tuple[PortClock, float]]) -> None:
    """A shift acts on every port of its clock, so each clock gets it once."""
    by_clock: dict[str, float] = {}
    for (_, clock), phase in shifts:
        if by_clock.setdefault(clock, phase) != phase:
            message = f"two channels on `{clock}` need different phases: give each its own clock"
            raise InputError(message, "lines")
    for clock, phase in by_clock.items():
        played.add(ShiftClockPhase(math.degrees(phase), clock))
