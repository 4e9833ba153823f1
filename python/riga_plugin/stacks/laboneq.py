"""A gate as a section of LabOne Q, for an HDAWG, an SHFSG or an SHFQC."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping

from laboneq.dsl.device.instruments import HDAWG, SHFQA, SHFQC, SHFSG
from laboneq.simple import DeviceSetup, Section, pulse_library

from ..errors import InputError
from ..pulse import Pulse
from ._handover import Wiring, hand_over
from ._start import Timeline


def section(
    pulse: Pulse,
    wiring: Wiring[str],
    setup: DeviceSetup,
    *,
    signal_map: Mapping[str, str] | None = None,
    timeline: Timeline | None = None,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> Section:
    """The section that plays the gate and applies its virtual Z. It reserves its qubits' lines.

    Args:
        wiring: A line is the name of an experiment's signal.
        setup: Gives each line's sample rate.
        signal_map: The logical signal, such as ``q0/drive``, of each line not named after its own.
        timeline: Places a gate whose phases depend on its start, and is moved past it.
        start_ns: When the gate starts, in place of a timeline. The gap is then yours to leave.
        pending: Each mode's virtual Z so far, likewise.
    """
    gate = hand_over(pulse, wiring, lambda _: -1, start_ns, pending, timeline)
    played = Section(name="riga")
    for signal in dict.fromkeys(gate.held):
        played.reserve(signal)
    for signal, phase in gate.before:
        played.play(signal, None, increment_oscillator_phase=phase)
    for play in gate.plays:
        play.require_rate(_rate_hz(setup, (signal_map or {}).get(play.line, play.line)))
        # An experiment takes two pulses of one name for the same.
        name = f"riga_{hashlib.sha256(play.samples.tobytes()).hexdigest()[:16]}"
        played.play(play.line, pulse_library.sampled_pulse(play.samples, name))
    for signal, phase in gate.after:
        played.play(signal, None, increment_oscillator_phase=phase)
    gate.advance(timeline)
    return played


def _rate_hz(setup: DeviceSetup, signal: str) -> float:
    try:
        logical = setup.logical_signal_by_uid(signal.removeprefix("/logical_signal_groups/"))
    except (KeyError, ValueError):
        message = f"the setup has no logical signal `{signal}`: name one, or give `signal_map`"
        raise InputError(message, "lines") from None
    instrument = setup.instrument_by_uid(logical.physical_channel.uid.partition("/")[0])
    if not isinstance(instrument, HDAWG | SHFSG | SHFQC):
        raise InputError(f"`{signal}` is no output of an HDAWG, an SHFSG or an SHFQC", "lines")
    # Beside any SHF instrument, an HDAWG runs at that one's rate.
    has_shf = any(isinstance(other, SHFSG | SHFQA | SHFQC) for other in setup.instruments)
    return 2e9 if has_shf else 2.4e9
