"""A channel's samples as the signal at the device. Times are in ns and frequencies in GHz."""

import numpy as np
import qutip
from circuits import quantity
from scipy import stats

TAU = 2 * np.pi
# After this many time constants, a line's tail is taken to have settled.
SETTLED = 9


class Line:
    """The hold, the filter and a channel's `line`, of which all but the taps needs a filter."""

    def __init__(self, channel, awg, samples):
        line = channel.get("line", {})
        self.rate = quantity(awg["sample_rate"])
        self.sigma = np.sqrt(np.log(2)) / (TAU * quantity(awg.get("bandwidth", np.inf)))
        self.offset = quantity(channel.get("intermediate_frequency", 0))
        self.tails = [(e["amplitude"], quantity(e["time"])) for e in line.get("exponentials", [])]
        delay = quantity(line.get("delay", 0))
        self.paths = [(1, delay)] + [
            (complex(echo["amplitude"]), delay + quantity(echo["delay"]))
            for echo in line.get("echoes", [])
        ]
        taps = line.get("taps", [1])

        samples = samples.real + 1j * channel.get("q_sign", 1) * samples.imag
        centres = (np.arange(len(samples)) + 0.5) / self.rate
        # `strength` is the Rabi frequency at the offset, where hold and filter have this gain.
        gain = np.sinc(self.offset / self.rate) * np.exp(
            -((TAU * self.offset * self.sigma) ** 2) / 2
        )
        self.held = np.convolve(samples * np.exp(1j * TAU * self.offset * centres) / gain, taps)

        delays = [delay for _, delay in self.paths]
        slowest = max((time for _, time in self.tails), default=0)
        self.before = 6 * self.sigma - min(0, *delays)
        self.after = (
            6 * self.sigma + max(0, *delays) + SETTLED * slowest + (len(taps) - 1) / self.rate
        )

    def at(self, times):
        """I + iQ behind a filter."""
        edges = np.arange(len(self.held) + 1) / self.rate
        jumps, signal = np.diff(self.held, prepend=0, append=0), 0
        for amplitude, delay in self.paths:
            since = (times - delay)[:, None] - edges
            steps = stats.norm.cdf(since, scale=self.sigma)
            for size, time in self.tails:
                # A Gaussian convolved with an exponential decay.
                steps += (
                    size * time * stats.exponnorm.pdf(since, time / self.sigma, scale=self.sigma)
                )
            signal += (
                amplitude * (steps @ jumps) * np.exp(-1j * TAU * self.offset * (times - delay))
            )
        return signal

    def coefficient(self, start, end):
        if self.sigma:
            times = np.arange(start - self.sigma, end + self.sigma, self.sigma / 8)
            return qutip.coefficient(self.at(times), tlist=times)
        assert not self.tails and not self.offset and self.paths == [(1, 0)]
        edges = np.append(start - 1, np.arange(len(self.held) + 1) / self.rate)
        return qutip.coefficient(np.concatenate([[0], self.held, [0]]), tlist=edges, order=0)
