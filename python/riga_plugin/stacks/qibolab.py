"""A gate as a pulse sequence of Qibolab."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import qibolab
from qibolab import Custom, Platform, PulseSequence, VirtualZ

from ..errors import InputError
from ..pulse import Pulse
from ._handover import QUA_GRID, Play, Wiring, hand_over
from ._start import Timeline

_VOLTS = {"direct": 0.5, "amplified": 2.5}


def sequence(
    pulse: Pulse,
    wiring: Wiring[str],
    platform: Platform,
    *,
    timeline: Timeline | None = None,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> PulseSequence:
    """The sequence that plays the gate and applies its virtual Z phases. Join gates with ``|``.

    Args:
        wiring: A line is a channel's id, such as ``0/drive``.
        platform: Gives each line's sample rate, scale and sign of Q.
        timeline: Places a gate whose phases depend on its start, and is moved past it.
        start_ns: When the gate starts, in place of a timeline. The gap is then yours to leave.
        pending: Each mode's virtual Z so far, likewise.
    """

    def q_sign(line: str) -> int:
        # The emulator plays I cos + Q sin, and the drivers I cos − Q sin.
        return -1 if _is(_controller(platform, line), "EmulatorController") else 1

    controllers = [_controller(platform, wiring.line(channel)) for channel in pulse.channels]
    grid = QUA_GRID if any(_is(controller, "QmController") for controller in controllers) else None
    gate = hand_over(pulse, wiring, q_sign, start_ns, pending, timeline, grid)
    played = PulseSequence((line, VirtualZ(phase=phase)) for line, phase in gate.before)
    for play in gate.plays:
        played.append((play.line, _pulse(play, platform)))
    played.extend((line, VirtualZ(phase=phase)) for line, phase in gate.after)
    gate.advance(timeline)
    return played


def _pulse(play: Play[str], platform: Platform) -> qibolab.Pulse:
    controller, configs = _controller(platform, play.line), platform.parameters.configs
    channel, config = controller.channels[play.line], configs.get(play.line)
    # Only a Quantum Machines port has a rate and a mode of its own.
    play.require_rate(getattr(config, "sampling_rate", controller.sampling_rate * 1e9))
    amplitude, module = 1.0, None
    if _is(controller, "QmController"):
        # The driver takes an amplitude of 1 for these volts, also where the port's range is ±1.
        volts = _VOLTS[getattr(config, "output_mode", "direct")]
        is_microwave = _is(configs.get(getattr(channel, "lo", None)), "MwFemOscillatorConfig")
        full_scale = 1.0 if is_microwave else volts
        play.require_full_scale(full_scale)
        amplitude, module = full_scale / volts, controller.fems.get(channel.device)
    interpolates = getattr(config, "upsampling_mode", "pulse") != "pulse"
    play.doubt_settings(
        getattr(config, "frequency", None),
        filtered=bool(getattr(config, "filters", None)),
        interpolated=module == "LF" and interpolates and play.rate_hz == 1e9,
    )
    envelope = Custom(i_=play.samples.real, q_=play.samples.imag)
    duration = _duration(len(play.samples), play.rate_hz / 1e9)
    return qibolab.Pulse(duration=duration, amplitude=amplitude, envelope=envelope)


def _is(value: Any, kind: str) -> bool:
    """By the class's name, since each driver's classes need packages of their own."""
    return any(own.__name__ == kind for own in type(value).__mro__)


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
