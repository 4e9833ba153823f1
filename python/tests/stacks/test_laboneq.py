"""Through LabOne Q's compiler and its output simulator. No session is opened."""

from pathlib import Path

import attrs
import closed_loop
import numpy as np
import pytest
import spins
from closed_loop import CROSS_RESONANCE, FLUX, every_case
from laboneq import serializers
from laboneq import simple as dsl
from laboneq.dsl.quantum import QPU, QuantumElement, QuantumOperations, QuantumParameters

import riga_plugin as riga
from riga_plugin.stacks import Wiring
from riga_plugin.stacks.laboneq import section

pytestmark = [
    pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning"),
]

LINES = {"d0": "q0/drive", "d1": "q1/drive", "z1": "q1/flux"}


@attrs.define(kw_only=True)
class Parameters(QuantumParameters):
    """Those of laboneq-applications' transmon that matter here."""

    resonance_frequency_ge: float = 0
    resonance_frequency_ef: float = 0
    drive_lo_frequency: float = 0
    ge_drive_amplitude_pi: float = 0
    ge_drive_length: float = 40e-9
    ge_drive_pulse: dict = attrs.field(factory=lambda: {"function": "drag", "sigma": 0.4})


@attrs.define
class Transmon(QuantumElement):
    PARAMETERS_TYPE = Parameters
    REQUIRED_SIGNALS = ("drive",)
    OPTIONAL_SIGNALS = ("flux",)


class Operations(QuantumOperations):
    QUBIT_TYPES = Transmon


def local_oscillator(hz, drives):
    """An SHFSG's lies on a grid."""
    return hz // 2e8 * 2e8 if drives == "sg" else 0.99 * hz


def setup_with(drives, chip=FLUX):
    """The drives on an HDAWG or an SHFSG, and the flux line on an HDAWG."""
    setup = dsl.DeviceSetup("lab")
    setup.add_dataserver(host="127.0.0.1", port=8004)
    setup.add_instruments(dsl.HDAWG("hd", address="dev8001", device_options="HDAWG8/MF/ME/SKW/PC"))
    ports = [[f"SIGOUTS/{k}", f"SIGOUTS/{k + 1}"] for k in (0, 2)]
    if drives == "sg":
        shfsg = dsl.SHFSG("sg", address="dev12001", device_options="SHFSG8")
        setup.add_instruments(shfsg, dsl.PQSC("pqsc", address="dev10001"))
        ports = [f"SGCHANNELS/{k}/OUTPUT" for k in (0, 2)]
    setup.add_connections("hd", dsl.create_connection(to_signal="q1/flux", ports="SIGOUTS/4"))
    modulation = dsl.ModulationType.HARDWARE if drives == "sg" else dsl.ModulationType.SOFTWARE
    for k, (port, hz) in enumerate(zip(ports, chip.frequencies, strict=True)):
        centre = local_oscillator(hz, drives)
        setup.add_connections(drives, dsl.create_connection(to_signal=f"q{k}/drive", ports=port))
        setup.logical_signal_by_uid(f"q{k}/drive").calibration = dsl.SignalCalibration(
            oscillator=dsl.Oscillator(f"if{k}", hz - centre, modulation),
            local_oscillator=dsl.Oscillator(frequency=centre) if drives == "sg" else None,
        )
    return setup


def save_qpu(chip, drives):
    qubits = [
        Transmon(
            f"q{k}",
            {"drive": f"q{k}/drive"},
            Parameters(
                resonance_frequency_ge=hz,
                resonance_frequency_ef=hz + chip.anharmonicity,
                drive_lo_frequency=local_oscillator(hz, drives),
                ge_drive_amplitude_pi=0.31 + k / 50,
            ),
        )
        for k, hz in enumerate(chip.frequencies)
    ]
    Path("lab").mkdir()
    serializers.save(QPU(qubits, Operations()), "lab/qpu.json")
    return qubits[0].parameters


def alone(setup, played):
    """Compiled, with a signal for the drive of q0 only."""
    signal = dsl.ExperimentSignal("q0/drive", map_to=setup.logical_signal_by_uid("q0/drive"))
    experiment = dsl.Experiment(signals=[signal])
    with experiment.acquire_loop_rt(count=1):
        experiment.add(played)
    return dsl.compile_experiment(setup, experiment)


def output(setup, compiled, line, rate):
    """From 1 µs before the trigger. The simulator gives the samples in LabOne Q's sign of Q."""
    channel = setup.logical_signal_by_uid(line).physical_channel
    snippet = dsl.OutputSimulator(compiled).get_snippet(channel, start=-1e-6, output_length=3e-6)
    envelope = np.zeros(round(3000 * rate), complex)
    if snippet.wave is not None:
        envelope[np.round((snippet.time * 1e9 + 1000) * rate).astype(int)] = snippet.wave.conj()
    return envelope


@every_case
def test_the_docs_play_the_circuit_on_an_shfsg(chip, virtual_z):
    close_the_loop(chip, virtual_z, "sg", "shfsg", 2)


@pytest.mark.parametrize("chip", [FLUX, CROSS_RESONANCE], ids=lambda chip: chip.gate)
def test_so_they_do_on_an_hdawg_with_software_modulation(chip):
    close_the_loop(chip, True, "hd", "hdawg", 2.4)


def close_the_loop(chip, virtual_z, drives, awg, rate):
    setup, q0 = setup_with(drives, chip), save_qpu(chip, drives)
    curve = f"q1=0GHz,{closed_loop.FLUX_CURVE_GHZ}GHz"
    closed_loop.compile_gates(chip, virtual_z, "--awg", awg, "--flux-curve", curve)

    own = dsl.Section()
    shape = dsl.pulse_library.drag(length=q0.ge_drive_length, sigma=0.4, beta=0)
    own.play("q0/drive", shape, amplitude=q0.ge_drive_amplitude_pi)
    closed_loop.assert_is_pi_pulse(abs(output(setup, alone(setup, own), "q0/drive", rate)), rate)

    made = closed_loop.follow_docs(chip, "LabOne Q", setup=setup)
    compiled = dsl.compile_experiment(setup, made["experiment"])
    played = {name: output(setup, compiled, line, rate) for name, line in LINES.items()}
    first = np.flatnonzero(made["sx0"].waveforms["d0"])[0]
    start = np.flatnonzero(played["d0"])[0] - first
    played = {name: envelope[start:] for name, envelope in played.items()}
    # The simulator leaves out a hardware oscillator, but software modulates the samples.
    for name, hz in zip(["d0", "d1"], chip.frequencies, strict=True) if drives == "hd" else ():
        seconds = np.arange(len(played[name])) / rate * 1e-9
        played[name] *= np.exp(-2j * np.pi * (hz - local_oscillator(hz, drives)) * seconds)
    closed_loop.assert_plays_the_circuit(chip, played, dict.fromkeys(LINES, rate))


def hadamard(rate):
    return spins.gate(spins.chip(rate), "h", ["q0"], ["d0"], 40)


def test_an_shfsg_is_sent_the_samples_of_a_usual_mixer():
    """LabOne Q conjugates what it uploads to this unit, and its simulator undoes that."""
    setup, pulse = setup_with("sg"), hadamard(2)
    compiled = alone(setup, section(pulse, Wiring({"d0": "q0/drive"}), setup))
    i, q = (w.samples for _, w in sorted(compiled.scheduled_experiment.artifacts.waves.items()))
    sent = i + 1j * q
    np.testing.assert_allclose(np.trim_zeros(sent), np.trim_zeros(pulse.waveforms["d0"]), atol=1e-6)


def test_a_wrong_rate_or_signal_is_refused():
    pulse = hadamard(2.4)
    with pytest.raises(riga.InputError, match=r"2\.4 GS/s, and its line plays 2 GS/s"):
        section(pulse, Wiring(LINES), setup_with("sg"))
    with pytest.raises(riga.InputError, match="no logical signal `drive`"):
        section(pulse, Wiring({"d0": "drive"}), setup_with("hd"))
    mapped = {"drive": "/logical_signal_groups/q0/drive"}
    assert section(pulse, Wiring({"d0": "drive"}), setup_with("hd"), signal_map=mapped).children
