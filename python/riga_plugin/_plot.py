"""Draws a pulse's samples."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(title: str, channels: Mapping[str, tuple[NDArray[Any], float]]) -> Figure:
    """A panel for each channel, given as its samples and their rate in Hz."""
    from matplotlib import pyplot

    rows = len(channels)
    figure, axes = pyplot.subplots(
        rows, sharex=True, squeeze=False, figsize=(7, 1.2 + 1.8 * rows), layout="constrained"
    )
    for panel, (name, (samples, rate)) in zip(axes[:, 0], channels.items(), strict=True):
        edges_ns = np.arange(len(samples) + 1) / rate * 1e9
        if np.iscomplexobj(samples):
            panel.stairs(samples.real, edges_ns, label="I", linewidth=1.5)
            panel.stairs(samples.imag, edges_ns, label="Q", linewidth=1.5)
            panel.legend(loc="upper right")
        else:
            panel.stairs(samples, edges_ns, linewidth=1.5)
        panel.set_ylabel(f"{name} (full scale)", parse_math=False)
        panel.grid(alpha=0.3)
    axes[-1, 0].set_xlabel("time (ns)")
    figure.suptitle(title)
    return figure
