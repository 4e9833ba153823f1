"""What every stack needs of a gate: samples in its sign of Q, and the changes of frame."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from numpy.typing import NDArray

from ..errors import InputError, RigaWarning, VerificationError
from ..pulse import Pulse
from ._start import Start

Line = TypeVar("Line")


@dataclass(frozen=True)
class Wiring(Generic[Line]):
    """How the device's channels reach a stack. One wiring serves all the gates of a chip.

    Attributes:
        lines: The stack's line for each channel.
        frames: For each mode, the channels whose phase a virtual Z on it shifts. By default each
            I/Q channel of the gate follows the gate's mode nearest to its carrier.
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


@dataclass(frozen=True)
class Play(Generic[Line]):
    """One channel's played samples, without padding, in full scales."""

    channel: str
    line: Line
    samples: NDArray[Any]
    rate_hz: float
    # The peak voltage that `strength` was stated for, where the AWG is one that takes volts.
    full_scale: float | None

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


@dataclass(frozen=True)
class Handover(Generic[Line]):
    """Shift the frames `before`, start all `plays` together, and shift the frames `after`.

    A shift is in radians, and advances the line's carrier.
    """

    before: list[tuple[Line, float]]
    plays: list[Play[Line]]
    after: list[tuple[Line, float]]


def hand_over(
    pulse: Pulse,
    wiring: Wiring[Line],
    q_sign: Callable[[Line], int],
    start_ns: float | None,
    pending: Mapping[str, float] | None,
) -> Handover[Line]:
    """`q_sign` gives the sign at which a line takes our samples as they are."""
    if not pulse.verification.passed:
        raise VerificationError(pulse.verification, pulse)
    start = Start(pulse, start_ns, pending)
    start.require_alignment()
    follows, added = _followed_modes(pulse, wiring), start.added_phases()
    for mode, phase in added.items():
        if phase and mode not in follows.values() and mode not in wiring.frames:
            raise InputError(
                f"missing: the gate leaves a virtual Z on `{mode}`; list the channels that drive "
                f"at its frequency, as in frames={{{mode!r}: ['d0']}}",
                "frames",
            )
    before = {
        channel: start.turn(channel, follows.get(channel)) for channel in pulse.start.reference
    }
    after = {channel: -phase for channel, phase in before.items()}
    for channel, mode in follows.items():
        after[channel] = after.get(channel, 0.0) - added.get(mode, 0.0)
    if not pulse.start.exact and (start_ns != 0 or any((pending or {}).values())):
        message = (
            "this gate was verified at t = 0, and elsewhere is as good only as the rotating-wave "
            "approximation: `riga-plugin sequence` verifies it in its place"
        )
        warnings.warn(message, RigaWarning, stacklevel=3)

    def mirror(channel: str) -> int:
        return -1 if channel in wiring.mirrored else 1

    def shifts(phases: Mapping[str, float]) -> list[tuple[Line, float]]:
        turned = {c: math.remainder(mirror(c) * phase, math.tau) for c, phase in phases.items()}
        return [(wiring.line(channel), phase) for channel, phase in turned.items() if phase]

    in_volts = json.loads(pulse.files.get("qua/export.json", b"{}")).get("channels", {})
    plays = []
    for channel, playback in pulse.channels.items():
        line, samples = wiring.line(channel), pulse.waveforms[channel][: playback.played_samples]
        is_reversed = playback.q_sign != mirror(channel) * q_sign(line)
        samples = samples.conj() if is_reversed else samples.copy()
        full_scale = in_volts.get(channel, {}).get("full_scale")
        plays.append(Play(channel, line, samples, playback.sample_rate_hz, full_scale))
    return Handover(shifts(before), plays, shifts(after))


def _followed_modes(pulse: Pulse, wiring: Wiring[Any]) -> dict[str, str]:
    """By channel, the mode whose virtual Z the stack keeps in that channel's frame."""
    follows = {channel: mode for mode, channels in wiring.frames.items() for channel in channels}
    for channel, reference in {} if wiring.frames else pulse.start.reference.items():
        carrier = pulse.channels[channel].carrier_hz or 0.0
        distances = {
            m: (abs(frame - carrier), m != reference) for m, frame in pulse.frame_hz.items()
        }
        follows[channel] = min(distances, key=distances.__getitem__)
    return follows
