"""What every stack needs of a gate: samples in its sign of Q, and the changes of frame."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, RigaWarning, VerificationError
from ..pulse import Pulse
from ._start import Start, Timeline

Line = TypeVar("Line")

# A line may follow its qubit's drift by this much without being taken for another frequency.
_DRIFT_HZ = 1e6


@dataclass(frozen=True)
class Wiring(Generic[Line]):
    """How the device's channels reach a stack. One wiring serves all the gates of a chip.

    Attributes:
        lines: The stack's line for each channel.
        frames: For each mode, the channels whose phase a virtual Z on it shifts. By default each
            I/Q channel follows the mode nearest to its carrier, as `Pulse.start.frames` has it.
        mirrored: The channels on which an external mixer's wiring reverses Q.
    """

    lines: Mapping[str, Line]
    frames: Mapping[str, Sequence[str]] = field(default_factory=dict)
    mirrored: Collection[str] = ()

    def __post_init__(self) -> None:
        for mode, channels in self.frames.items():
            if isinstance(channels, str):
                raise InputError(
                    f"give a list of channels, such as [{channels!r}]", f"frames.{mode}"
                )
        followers = [channel for channels in self.frames.values() for channel in channels]
        for channel in [*followers, *self.mirrored]:
            self.line(channel)
            if followers.count(channel) > 1:
                raise InputError(f"`{channel}` comes twice: a channel follows one mode", "frames")

    def line(self, channel: str) -> Line:
        """The stack's line for a channel."""
        if channel not in self.lines:
            raise InputError(f"missing: give the stack's line for the channel `{channel}`", "lines")
        return self.lines[channel]

    def sign(self, channel: str) -> int:
        """−1 for a mirrored channel, else 1."""
        return -1 if channel in self.mirrored else 1


@dataclass(frozen=True)
class Play(Generic[Line]):
    """One channel's samples, in full scales. Zeros fill them up to the hand-over's length."""

    channel: str
    line: Line
    samples: NDArray[Any]
    rate_hz: float
    carrier_hz: float | None
    # The peak voltage that `strength` was stated for, where the AWG is one that takes volts.
    full_scale: float | None
    # Whether the samples undo the taps or exponentials of the channel's `line`.
    predistorted: bool

    def require_rate(self, rate_hz: float) -> None:
        """No stack resamples, so it would play another gate."""
        if not math.isclose(self.rate_hz, rate_hz, rel_tol=1e-12):
            raise InputError(
                f"`{self.channel}` has samples at {self.rate_hz / 1e9:g} GS/s, and its line plays "
                f"{rate_hz / 1e9:g} GS/s: compile again with that `sample_rate`"
            )

    def require_full_scale(self, full_scale: float) -> None:
        if self.full_scale not in (None, full_scale):
            raise InputError(
                f"`{self.channel}` was compiled for a full scale of {self.full_scale:g}, and its "
                f"port has {full_scale:g}: compile again with the port's own `model`, and the "
                "`strength` at that scale"
            )

    def doubt_settings(self, frequency_hz: Any, *, filtered: bool, interpolated: bool) -> None:
        """Warns of each setting of the line under which the device gets another signal."""
        doubts = []
        is_known = self.carrier_hz is not None and isinstance(frequency_hz, int | float)
        if is_known and abs(frequency_hz - self.carrier_hz) > _DRIFT_HZ:
            doubts.append(
                f"plays at {frequency_hz / 1e9:.7g} GHz: set it to the channel's `carrier`, or "
                "import the calibration and compile again"
            )
        if filtered and self.predistorted:
            doubts.append(
                "has its filters on, and the samples are predistorted too: switch the filters "
                "off, unless the channel's `line` was measured through them"
            )
        if interpolated:
            doubts.append(
                "interpolates its samples, which were verified as held: set its upsampling_mode "
                "to 'pulse'"
            )
        for doubt in doubts:
            warnings.warn(f"the line of `{self.channel}` {doubt}", RigaWarning, stacklevel=4)


@dataclass(frozen=True)
class Handover(Generic[Line]):
    """Wait for the lines `held`, shift the frames `before`, start all `plays` together, and shift
    the frames `after`. A shift is in radians, and advances the line's carrier.
    """

    held: list[Line]
    before: list[tuple[Line, float]]
    plays: list[Play[Line]]
    after: list[tuple[Line, float]]
    length_ns: float
    # What the gate adds to each mode's virtual Z.
    added: dict[str, float]

    def advance(self, timeline: Timeline | None) -> None:
        """For the adapter's last step, so that a refusal leaves the timeline as it was."""
        if timeline is not None:
            timeline.ns += self.length_ns
            for mode, phase in self.added.items():
                timeline.pending[mode] = timeline.pending.get(mode, 0.0) + phase


@dataclass(frozen=True)
class Grid:
    """The lengths that a sequencer can play, in ns."""

    shortest: float
    step: float

    def fit(self, ns: float) -> float:
        return max(self.shortest, math.ceil(ns / self.step - 1e-9) * self.step)


QBLOX_GRID = Grid(4, 1)
QUA_GRID = Grid(16, 4)


def hand_over(
    pulse: Pulse,
    wiring: Wiring[Line],
    q_sign: Callable[[Line], int],
    start_ns: float | None,
    pending: Mapping[str, float] | None,
    timeline: Timeline | None = None,
    grid: Grid | None = None,
) -> Handover[Line]:
    """`q_sign` gives the sign at which a line takes our samples as they are."""
    if not pulse.verification.passed:
        raise VerificationError(pulse.verification, pulse)
    # Whoever gives `start_ns` does the timing, and leaves the gap.
    gap_ns = pulse.start.gap_ns if start_ns is None else 0.0
    if timeline is not None:
        if start_ns is not None or pending is not None:
            raise InputError("it holds both `start_ns` and `pending`: leave those out", "timeline")
        start_ns, pending = timeline.ns, timeline.pending
    length_ns = pulse.duration_ns + gap_ns
    length_ns = grid.fit(length_ns) if grid else length_ns
    plays = [_play(pulse, name, wiring, q_sign, length_ns) for name in pulse.channels]
    start = Start(pulse, start_ns, pending)
    start.require_alignment()
    added = start.added_phases()
    before, after = _shifts(start, wiring, added)
    if not pulse.start.exact and (start_ns != 0 or any((pending or {}).values())):
        message = (
            "this gate was verified at t = 0, and elsewhere is as good only as the rotating-wave "
            "approximation: `riga-plugin sequence` verifies it in its place"
        )
        warnings.warn(message, RigaWarning, stacklevel=3)
    if gap_ns > pulse.duration_ns:
        message = (
            f"the gate is followed by a gap of {gap_ns:g} ns, for its tail: `riga-plugin sequence` "
            "can cancel a flux line's tail instead"
        )
        warnings.warn(message, RigaWarning, stacklevel=3)
    # A start is the sum of the lengths before it only if nothing plays beside them. And a bundle
    # that knows of no drive has only a part of its qubits' lines.
    own = pulse.start.lines if start_ns is None and pulse.start.frames else None
    held = [line for name, line in wiring.lines.items() if own is None or name in own]
    return Handover(held, before, plays, after, length_ns, added)


def _play(
    pulse: Pulse, name: str, wiring: Wiring[Line], q_sign: Callable[[Line], int], length_ns: float
) -> Play[Line]:
    channel, line = pulse.channels[name], wiring.line(name)
    zeros = round(length_ns * channel.sample_rate_hz * 1e-9) - channel.played_samples
    samples = np.pad(pulse.waveforms[name][: channel.played_samples], (0, zeros))
    if channel.q_sign != wiring.sign(name) * q_sign(line):
        samples = samples.conj()
    in_volts = json.loads(pulse.files.get("qua/export.json", b"{}")).get("channels", {})
    return Play(
        name,
        line,
        samples,
        channel.sample_rate_hz,
        channel.carrier_hz,
        in_volts.get(name, {}).get("full_scale"),
        pulse.manifest["channels"][name].get("predistorted", False),
    )


def _shifts(
    start: Start, wiring: Wiring[Line], added: Mapping[str, float]
) -> tuple[list[tuple[Line, float]], list[tuple[Line, float]]]:
    """Those before the samples, and those after."""
    follows = _followed_modes(start.pulse, wiring)
    for mode, phase in added.items():
        if phase and mode not in follows.values() and mode not in wiring.frames:
            raise InputError(
                f"missing: the gate leaves a virtual Z on `{mode}`; put its drive among the "
                f"`lines`, or list its channels, as in frames={{{mode!r}: ['d0']}}",
                "frames",
            )
    before = {name: start.turn(name, follows.get(name)) for name in start.pulse.start.reference}
    after = {channel: -phase for channel, phase in before.items()}
    for channel, mode in follows.items():
        after[channel] = after.get(channel, 0.0) - added.get(mode, 0.0)

    def on_lines(phases: Mapping[str, float]) -> list[tuple[Line, float]]:
        turned = {c: math.remainder(wiring.sign(c) * phases[c], math.tau) for c in phases}
        return [(wiring.line(channel), phase) for channel, phase in turned.items() if phase]

    return on_lines(before), on_lines(after)


def _followed_modes(pulse: Pulse, wiring: Wiring[Any]) -> dict[str, str]:
    """By channel, the mode whose virtual Z the stack keeps in that channel's frame."""
    frames = wiring.frames or pulse.start.frames
    if frames is not None:
        return {name: mode for mode in frames for name in frames[mode] if name in wiring.lines}

    def nearest(channel: str, reference: str | None) -> str:
        carrier, frame_hz = pulse.channels[channel].carrier_hz or 0.0, pulse.frame_hz
        return min(frame_hz, key=lambda mode: (abs(frame_hz[mode] - carrier), mode != reference))

    return {channel: nearest(channel, mode) for channel, mode in pulse.start.reference.items()}
