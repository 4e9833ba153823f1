"""A gate as a macro of QuAM. Loading a state that holds one needs this module."""

import math
from collections.abc import Mapping
from dataclasses import field
from typing import Any

import numpy as np
from qm import qua
from quam.components import Qubit
from quam.components.channels import Channel, MWChannel, SingleChannel
from quam.components.pulses import WaveformPulse
from quam.core import quam_dataclass
from quam.core.macro import QuamMacro

from ..errors import InputError
from ..pulse import Pulse
from ._handover import QUA_GRID, Play, Wiring, hand_over
from ._start import Timeline

_FILTERS = (
    "exponential_filter",
    "feedback_filter",
    "feedforward_filter",
    "filter_fir_taps",
    "filter_iir_taps",
)


@quam_dataclass
class ExactPulse(WaveformPulse):
    """A waveform that the controller may not compress, as by default it does with loss."""

    def apply_to_config(self, config: dict[str, Any]) -> None:
        super().apply_to_config(config)
        pulse, rate = config["pulses"][self.pulse_name], self.channel.sampling_rate
        # QuAM counts a sample as a nanosecond at any rate.
        pulse["length"] = round(len(self.waveform_I) * 1e9 / rate)
        # Either key turns the compression off, and QUA refuses both together.
        exact = {"max_allowed_error": 0.0} if rate == 1e9 else {"sampling_rate": rate}
        for name in pulse["waveforms"].values():
            config["waveforms"][name].update(exact)


@quam_dataclass
class GateMacro(QuamMacro):
    """Plays `operation` on all `elements` at once, between rotations of their frames, in turns.

    It aligns them and the elements `held`, before and after.
    """

    operation: str
    elements: list[str]
    before: dict[str, float] = field(default_factory=dict)
    after: dict[str, float] = field(default_factory=dict)
    held: list[str] = field(default_factory=list)

    def apply(self) -> None:
        """Adds the gate to the QUA program in hand."""
        for element, turns in self.before.items():
            qua.frame_rotation_2pi(turns, element)
        self._align()
        for element in self.elements:
            qua.play(self.operation, element)
        for element, turns in self.after.items():
            qua.frame_rotation_2pi(turns, element)
        self._align()

    def _align(self) -> None:
        elements = dict.fromkeys([*self.elements, *self.held])
        if len(elements) > 1:
            qua.align(*elements)


def macro(
    pulse: Pulse,
    wiring: Wiring[Channel],
    name: str,
    *,
    timeline: Timeline | None = None,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> GateMacro:
    """Sets the operation `name` on each of the gate's channels, and gives the macro that plays
    them and applies the virtual Z phases.

    Args:
        wiring: A line is a channel of the machine, such as ``machine.qubits["q0"].xy``.
        timeline: Places a gate whose phases depend on its start, and is moved past it.
        start_ns: When the gate starts, in place of a timeline. The gap is then yours to leave.
        pending: Each mode's virtual Z so far, likewise.
    """
    gate = hand_over(pulse, wiring, lambda _: 1, start_ns, pending, timeline, QUA_GRID)
    operations = [_operation(play) for play in gate.plays]
    played = GateMacro(
        operation=name,
        elements=[play.line.name for play in gate.plays],
        before={line.name: phase / math.tau for line, phase in gate.before},
        after={line.name: phase / math.tau for line, phase in gate.after},
        held=_with_siblings(gate.held),
        duration=gate.length_ns * 1e-9,
    )
    # Nothing is changed until every channel is known to fit.
    for play, operation in zip(gate.plays, operations, strict=True):
        play.line.operations[name] = operation
    gate.advance(timeline)
    return played


def _with_siblings(lines: list[Channel]) -> list[str]:
    """The elements of these lines, and the others of their qubits, such as the readout."""
    qubits = [line.parent for line in lines if isinstance(line.parent, Qubit)]
    siblings = [channel for qubit in qubits for channel in qubit.channels.values()]
    return list(dict.fromkeys(channel.name for channel in [*lines, *siblings]))


def _operation(play: Play[Channel]) -> ExactPulse:
    channel, is_real = play.line, not np.iscomplexobj(play.samples)
    if is_real != isinstance(channel, SingleChannel):
        kind = "a SingleChannel" if is_real else "an IQChannel or an MWChannel"
        raise InputError(f"`{play.channel}` needs {kind}, which `{channel.name}` is not", "lines")
    play.require_rate(channel.sampling_rate)
    port = getattr(channel, "opx_output_I", None) or channel.opx_output
    volts = 2.5 if getattr(port, "output_mode", None) == "amplified" else 0.5
    full_scale = 1.0 if isinstance(channel, MWChannel) else volts
    play.require_full_scale(full_scale)
    play.doubt_settings(
        _frequency(channel),
        filtered=any(getattr(part, key, None) for part in (port, channel) for key in _FILTERS),
        interpolated=getattr(port, "upsampling_mode", "pulse") != "pulse" and play.rate_hz == 1e9,
    )
    samples = play.samples * full_scale
    quadrature = None if is_real else samples.imag.tolist()
    return ExactPulse(waveform_I=samples.real.tolist(), waveform_Q=quadrature)


def _frequency(channel: Channel) -> Any:
    """That of the local oscillator and the intermediate frequency, as the importer reads it."""
    try:
        return channel.LO_frequency + channel.intermediate_frequency
    except (AttributeError, TypeError, ValueError):
        return None
