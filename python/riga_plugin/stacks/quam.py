"""A gate as a macro of QuAM. Loading a state that holds one needs this module."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import field
from typing import Any

import numpy as np
from qm import qua
from quam.components.channels import Channel, MWChannel, SingleChannel
from quam.components.pulses import WaveformPulse
from quam.core import quam_dataclass
from quam.core.macro import QuamMacro

from ..errors import InputError, RigaWarning
from ..pulse import Pulse
from ._handover import Play, Wiring, hand_over

_SHORTEST_NS = 16
_CLOCK_NS = 4


@quam_dataclass
class ExactPulse(WaveformPulse):
    """A waveform that the controller may not compress, as by default it does with loss."""

    def apply_to_config(self, config: dict[str, Any]) -> None:
        super().apply_to_config(config)
        for name in config["pulses"][self.pulse_name]["waveforms"].values():
            config["waveforms"][name]["max_allowed_error"] = 0.0


@quam_dataclass
class GateMacro(QuamMacro):
    """Plays `operation` on all `elements` at once, between rotations of their frames, in turns."""

    operation: str
    elements: list[str]
    before: dict[str, float] = field(default_factory=dict)
    after: dict[str, float] = field(default_factory=dict)

    def apply(self) -> None:
        """Adds the gate to the QUA program in hand."""
        for element, turns in self.before.items():
            qua.frame_rotation_2pi(turns, element)
        if len(self.elements) > 1:
            qua.align(*self.elements)
        for element in self.elements:
            qua.play(self.operation, element)
        for element, turns in self.after.items():
            qua.frame_rotation_2pi(turns, element)


def macro(
    pulse: Pulse,
    wiring: Wiring[Channel],
    name: str,
    *,
    start_ns: float | None = None,
    pending: Mapping[str, float] | None = None,
) -> GateMacro:
    """Sets the operation `name` on each of the gate's channels, and gives the macro that plays
    them and applies the virtual Z phases.

    Args:
        wiring: A line is a channel of the machine, such as ``machine.qubits["q0"].xy``.
        start_ns: When the gate starts, if its phase depends on that.
        pending: Each mode's virtual Z so far, if its phase depends on that.
    """
    gate = hand_over(pulse, wiring, lambda _: 1, start_ns, pending)
    operations = [_operation(play) for play in gate.plays]
    played = GateMacro(
        operation=name,
        elements=[play.line.name for play in gate.plays],
        before={line.name: phase / math.tau for line, phase in gate.before},
        after={line.name: phase / math.tau for line, phase in gate.after},
        duration=operations[0].length * 1e-9,
    )
    # Nothing is changed until every channel is known to fit.
    for play, operation in zip(gate.plays, operations, strict=True):
        play.line.operations[name] = operation
    return played


def _operation(play: Play[Channel]) -> ExactPulse:
    channel, is_real = play.line, not np.iscomplexobj(play.samples)
    if is_real != isinstance(channel, SingleChannel):
        kind = "a SingleChannel" if is_real else "an IQChannel or an MWChannel"
        raise InputError(f"`{play.channel}` needs {kind}, which `{channel.name}` is not", "lines")
    if channel.sampling_rate != 1e9:
        raise InputError(
            f"QuAM states a waveform's length rightly only at 1 GS/s, and `{channel.name}` has "
            "another rate: use `Pulse.export('qua', ...)`"
        )
    play.require_rate(1e9)
    port = getattr(channel, "opx_output_I", None) or channel.opx_output
    volts = 2.5 if getattr(port, "output_mode", None) == "amplified" else 0.5
    full_scale = 1.0 if isinstance(channel, MWChannel) else volts
    play.require_full_scale(full_scale)
    if getattr(port, "upsampling_mode", "pulse") != "pulse":
        message = (
            f"the port of `{channel.name}` interpolates its samples, which were verified as held: "
            "set its upsampling_mode to 'pulse'"
        )
        warnings.warn(message, RigaWarning, stacklevel=4)
    length = max(_SHORTEST_NS, math.ceil(len(play.samples) / _CLOCK_NS) * _CLOCK_NS)
    samples = np.pad(play.samples * full_scale, (0, length - len(play.samples)))
    quadrature = None if is_real else samples.imag.tolist()
    return ExactPulse(waveform_I=samples.real.tolist(), waveform_Q=quadrature)
