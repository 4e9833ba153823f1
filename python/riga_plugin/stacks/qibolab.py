"""A gate as a pulse sequence of Qibolab."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import qibolab
from qibolab import Custom, Platform, PulseSequence, VirtualZ

from ..errors import InputError
from ..pulse import Pulse
from ._handover import Wiring, hand_over

_VOLTS = {"direct": 0.5, "amplified": 2.5}


def sequence(
    pulse: Pulse,
    wiring: Wiring[str],
    platform: Platform,
    *,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> PulseSequence:
    """The sequence that plays the gate and applies its virtual Z phases. Join gates with ``|``.

    Args:
        wiring: A line is a channel's id, such as ``0/drive``.
        platform: Gives each line's sample rate and sign of Q.
        start_ns: When the gate starts, if its phase depends on that.
        pending: Each mode's virtual Z so far, if its phase depends on that.
    """

    def q_sign(line: str) -> int:
        # The emulator plays I cos + Q sin, and the drivers I cos − Q sin. Importing it needs QuTiP.
        kinds = type(_controller(platform, line)).__mro__
        return -1 if any(kind.__name__ == "EmulatorController" for kind in kinds) else 1

    gate = hand_over(pulse, wiring, q_sign, start_ns, pending)
    played = PulseSequence((line, VirtualZ(phase=phase)) for line, phase in gate.before)
    for play in gate.plays:
        # Only a Quantum Machines port has a rate and a mode of its own.
        config = platform.parameters.configs.get(play.line)
        usual_hz = _controller(platform, play.line).sampling_rate * 1e9
        play.require_rate(getattr(config, "sampling_rate", usual_hz))
        if mode := getattr(config, "output_mode", None):
            play.require_full_scale(_VOLTS[mode])
        envelope = Custom(i_=play.samples.real, q_=play.samples.imag)
        duration = _duration(len(play.samples), play.rate_hz / 1e9)
        played.append((play.line, qibolab.Pulse(duration=duration, amplitude=1, envelope=envelope)))
    played.extend((line, VirtualZ(phase=phase)) for line, phase in gate.after)
    return played


def _controller(platform: Platform, line: str) -> Any:
    for instrument in platform.instruments.values():
        if line in getattr(instrument, "channels", ()):
            return instrument
    known = ", ".join(platform.channels)
    raise InputError(f"the platform has no channel `{line}`; it has: {known}", "lines")


def _duration(samples: int, rate: float) -> float:
    """In ns. Qibolab truncates duration × rate, which must not fall short by a rounding."""
    duration = samples / rate
    return duration if duration * rate >= samples else math.nextafter(duration, math.inf)
