"""What a lab is asked to play, and its counts."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .v1 import device_pb2

Counts = Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each shot starts from the ground state, plays the waveforms together and then reads out.

    Attributes:
        waveforms: By channel, in full scales and padded for its AWG: I + iQ, or one real signal.
        carriers_hz: By I/Q channel. Each carrier has phase zero at the first sample.
        measure: The modes to read. An outcome has a digit for each, in this order.
        sample_rates_hz: By channel, the rate that its AWG runs at.
    """

    waveforms: Mapping[str, NDArray[Any]]
    carriers_hz: Mapping[str, float]
    measure: Sequence[str]
    shots: int
    sample_rates_hz: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def from_message(cls, message: device_pb2.Experiment) -> Experiment:
        """Reads a ``riga.v1.Experiment``."""
        waves = message.waveforms
        return cls(
            waveforms=samples_of(waves),
            carriers_hz={w.channel: w.carrier_hz for w in waves if w.HasField("carrier_hz")},
            measure=list(message.measure),
            shots=message.shots,
            sample_rates_hz={wave.channel: wave.sample_rate_hz for wave in waves},
        )

    def to_message(self) -> device_pb2.Experiment:
        """The experiment as a ``riga.v1.Experiment``."""
        waves = (
            device_pb2.Waveform(
                channel=channel,
                sample_rate_hz=self.sample_rates_hz.get(channel),
                carrier_hz=self.carriers_hz.get(channel),
                i=np.real(samples).tolist(),
                q=np.imag(samples).tolist()
                if np.iscomplexobj(samples) or channel in self.carriers_hz
                else None,
            )
            for channel, samples in self.waveforms.items()
        )
        return device_pb2.Experiment(waveforms=waves, measure=self.measure, shots=self.shots)


@dataclass(frozen=True, eq=False, kw_only=True)
class UploadedPulse(Experiment):
    """A pulse that a lab was sent, as an experiment with nothing to measure.

    Attributes:
        duration_ns: The gate's length, after which only padding plays.
        z_phases: φ by mode, in radians: the pulse, followed by exp(−i Σ φ n), is the gate.
    """

    duration_ns: float
    z_phases: Mapping[str, float]


def uploaded(pulse: device_pb2.SampledPulse) -> UploadedPulse:
    played = Experiment.from_message(device_pb2.Experiment(waveforms=pulse.waveforms))
    phases = dict(pulse.z_phases_rad)
    return UploadedPulse(**vars(played), duration_ns=pulse.duration_ns, z_phases=phases)


def samples_of(waves: Iterable[device_pb2.Waveform]) -> dict[str, NDArray[Any]]:
    return {w.channel: np.array(w.i) + 1j * np.array(w.q) if w.q else np.array(w.i) for w in waves}


def counts_message(returned: object) -> device_pb2.RunReply:
    """What a lab's ``run`` returned. Whether it fits the experiments is for the caller to judge."""
    example = 'such as {"01": 412, "11": 88}'
    if isinstance(returned, Mapping | str) or not isinstance(returned, Iterable):
        found = type(returned).__name__
        raise InputError(f"it returned a {found}: return a list of counts, {example}")
    reply = device_pb2.RunReply()
    for index, counts in enumerate(returned):
        if not isinstance(counts, Mapping):
            found = type(counts).__name__
            raise InputError(
                f"the counts of experiment {index} are a {found}: give a dict, {example}"
            )
        for outcome, count in counts.items():
            is_whole = isinstance(count, numbers.Real) and float(count).is_integer()
            if not isinstance(outcome, str) or not is_whole or count < 0:
                raise InputError(
                    f"the counts of experiment {index} have {outcome!r}: {count!r}: give digits as "
                    f"text and how often they were read, {example}"
                )
        reply.counts.add(counts={outcome: int(count) for outcome, count in counts.items()})
    return reply
