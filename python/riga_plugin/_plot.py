"""Draws a pulse's samples."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .pulse import Pulse


def plot(pulse: Pulse) -> Figure:
    try:
        from matplotlib import pyplot
    except ImportError as missing:
        missing.add_note("Plotting needs matplotlib: pip install matplotlib")
        raise

    rows = len(pulse.channels)
    figure, axes = pyplot.subplots(
        rows, sharex=True, squeeze=False, figsize=(7, 1.2 + 1.8 * rows), layout="constrained"
    )
    for panel, (name, channel) in zip(axes[:, 0], pulse.channels.items(), strict=True):
        samples = pulse.waveforms[name][: channel.played_samples]
        edges_ns = np.arange(len(samples) + 1) / channel.sample_rate_hz * 1e9
        if np.iscomplexobj(samples):
            panel.stairs(samples.real, edges_ns, label="I", linewidth=1.5)
            panel.stairs(samples.imag, edges_ns, label="Q", linewidth=1.5)
            panel.legend(loc="upper right")
        else:
            panel.stairs(samples, edges_ns, linewidth=1.5)
        panel.set_ylabel(f"{name} (full scale)", parse_math=False)
        panel.grid(alpha=0.3)
    axes[-1, 0].set_xlabel("time (ns)")
    verdict = "Passed" if pulse.verification.passed else "FAILED"
    figure.suptitle(f"{verdict}: infidelity {pulse.verification.infidelity:.2e}")
    return figure
