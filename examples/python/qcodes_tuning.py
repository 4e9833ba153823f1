"""Tune gates through QCoDeS instruments, with `serve_lab`.

python qcodes_tuning.py [DIRECTORY]

`StationLab` is the part to keep. `Awg` and `Readout` stand in for a lab's drivers, and are wired to
the mock device. Nothing here was tried on real instruments.
"""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument import Instrument

import riga_plugin as riga
from riga_plugin.qcodes import PulseCompiler

FILES = Path(__file__).parents[1] / "tune"


class Awg(Instrument):
    """One I/Q pair with its oscillator, whose phase restarts with each trigger."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.carrier = self.add_parameter("carrier", unit="Hz", set_cmd=None)
        self.sample_rate = self.add_parameter("sample_rate", unit="Hz", get_cmd=lambda: 1e9)
        self.memory: NDArray[Any] = np.zeros(0)

    def load(self, i: NDArray[Any], q: NDArray[Any]) -> None:
        self.memory = i + 1j * q


class Readout(Instrument):
    """Triggers the AWG, and sorts each shot into a level."""

    def __init__(self, name: str, awg: Awg, chip: riga.LabDevice) -> None:
        super().__init__(name)
        self._awg, self._chip = awg, chip
        self.shots = self.add_parameter("shots", set_cmd=None)
        self.levels = self.add_parameter("levels", get_cmd=self._acquire, snapshot_get=False)

    def _acquire(self) -> list[int]:
        awg = self._awg
        played = riga.Experiment(
            {"d0": awg.memory},
            {"d0": awg.carrier()},
            ["q0"],
            self.shots(),
            {"d0": awg.sample_rate()},
        )
        return [int(level) for level in Counter(self._chip.run([played])[0]).elements()]


class StationLab:
    """All that tuning needs of a lab."""

    def __init__(self, compiler: PulseCompiler, awg: Awg, readout: Readout) -> None:
        self.compiler, self.awg, self.readout = compiler, awg, readout

    def calibration(self) -> riga.Device:
        return self.compiler.current_device()

    def run(self, experiments: list[riga.Experiment]) -> list[dict[str, int]]:
        counts = []
        for experiment in experiments:
            samples = experiment.waveforms["d0"]
            self.awg.carrier(experiment.carriers_hz["d0"])
            self.awg.load(samples.real, samples.imag)
            self.readout.shots(experiment.shots)
            counts.append(dict(Counter(str(level) for level in self.readout.levels())))
        return counts


def main(directory: str) -> None:
    with riga.mock_device(FILES / "lab.yaml") as chip:
        compiler = PulseCompiler("compiler", device=FILES / "chip.yaml")
        awg = Awg("awg")
        lab = StationLab(compiler, awg, Readout("readout", awg, chip))
        job = riga.Job(riga.Gate("sx", ["q0"]), "16 ns", goal=riga.Goal(infidelity=1e-6))
        gates = {"sx": compiler.compile(job)}

        with riga.serve_lab(lab) as served:
            # From here on, `riga-plugin tune --on ADDRESS` would do as well.
            print("serving on", served.address)
            print(compiler.tune(gates, served, directory, shots=50_000))
    Instrument.close_all()


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "tuned")
