"""Calibrate, compile, verify, upload and measure from a QCoDeS station, against the mock device.

python qcodes_station.py [DATABASE]
"""

import math
import sys
from pathlib import Path

from qcodes.dataset import (
    Measurement,
    initialise_or_create_database_at,
    load_or_create_experiment,
)
from qcodes.instrument import Instrument
from qcodes.station import Station

import riga_plugin as riga
from riga_plugin.qcodes import PulseCompiler, store_pulse

# The chip behind the mock. The station learns its figures only by calibrating.
CHIP = riga.Device(
    modes=[riga.Mode("q0", levels=4, frequency="4.962356 GHz", anharmonicity="-344.625 MHz")],
    awgs=[riga.Awg("hdawg", model="zurich-hdawg")],
    channels=[
        riga.Channel(
            "d0", awg="hdawg", carrier="4.962356 GHz", drives=[riga.Drive("q0", "151 MHz")]
        )
    ],
)
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


class Qubit(Instrument):
    """Holds what the lab's calibration routines found."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.f01 = self.add_parameter("f01", unit="Hz", set_cmd=None)
        self.rabi_frequency = self.add_parameter("rabi_frequency", unit="Hz", set_cmd=None)

    def get_idn(self) -> dict[str, str | None]:
        return {"vendor": None, "model": "transmon", "serial": None, "firmware": None}


def calibrate(qubit: Qubit, lab: riga.LabDevice) -> None:
    """A lab would run Ramsey and Rabi experiments here. The mock reports their outcome."""

    def hertz(quantity: object) -> float:
        number, unit = str(quantity).split()
        return float(number) * HERTZ[unit]

    found = lab.calibration()
    qubit.f01(hertz(found.modes[0].frequency))
    qubit.rabi_frequency(hertz(found.channels[0].drives[0].strength))


def main(database: str) -> None:
    initialise_or_create_database_at(database)
    experiment = load_or_create_experiment("rotations", sample_name="mock")
    qubit = Qubit("qubit")
    station = Station(qubit, config_file=str(Path(__file__).with_name("station.yaml")))
    compiler = station.load_instrument("compiler")
    assert isinstance(compiler, PulseCompiler)

    measurement = Measurement(experiment, station, name="populations")
    measurement.register_custom_parameter("angle", unit="deg")
    measurement.register_custom_parameter("excited", setpoints=["angle"])
    pulses = []
    with riga.mock_device(CHIP) as lab, measurement.run() as saver:
        lab.drift(detuning={"q0": "1.5 MHz"}, amplitude={"d0": "-3 %"})
        calibrate(qubit, lab)
        for angle in (45, 90, 135, 180):
            gate = riga.Gate("ry", ["q0"], angle=f"{angle} deg")
            pulse = compiler.compile(riga.Job(gate, "20 ns", goal=riga.Goal(infidelity=1e-6)))
            compiler.verify(pulse)
            pulse.upload(lab)
            excited = lab.measure().of({"q0": 1})
            saver.add_result(("angle", angle), ("excited", excited))
            pulses.append(pulse)

            ideal = math.sin(math.radians(angle) / 2) ** 2
            print(f"ry({angle:3} deg): P(1) = {excited:.4f}, ideally {ideal:.4f}")
            if abs(excited - ideal) > 2e-3:
                sys.exit("the measured population is not the gate's")

    for pulse in pulses:
        store_pulse(pulse, "ry", experiment=experiment, station=station)
    station.close_all_registered_instruments()


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "experiments.db")
