"""Through Qibolab's driver for Quantum Machines, which is never connected, and on its emulator: a
device in the lab frame that shares nothing with this project."""

import json
from pathlib import Path

import closed_loop
import pytest
import qibolab
import qua_listing
import qutip
import spins
from closed_loop import FLUX, every_case
from devices import awg, channel, device, sx, transmon
from qibolab.instruments.emulator import DriveEmulatorConfig, EmulatorController, HamiltonianConfig
from qibolab.instruments.qm import Octave, QmConfigs, QmController

import riga_plugin as riga
from riga_plugin.stacks import Timeline, Wiring
from riga_plugin.stacks.qibolab import sequence

pytestmark = [
    pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning"),
    pytest.mark.filterwarnings("ignore:Not connected"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]

qibolab.ConfigKinds.extend([DriveEmulatorConfig, HamiltonianConfig, QmConfigs])


def quantum_machines(chip, drives, flux_mode="direct"):
    """A platform whose drives are on an MW-FEM or an Octave, and its files in `lab`."""
    configs = {
        "1/flux": {"kind": "opx-output", "output_mode": flux_mode, "upsampling_mode": "pulse"}
    }
    channels = {"1/flux": qibolab.DcChannel(device="con1/2", path="1")}
    natives, records = {}, {}
    for k, hz in enumerate(chip.frequencies):
        line, device = f"{k}/drive", "con1/1" if drives == "mw-fem" else "octave1"
        configs[line] = {"kind": "iq", "frequency": hz}
        configs[f"{line}_lo"] = {"kind": f"{drives}-oscillator", "frequency": hz - 6e7, "power": 1}
        channels[line] = qibolab.IqChannel(device=device, path=f"{k + 1}", lo=f"{line}_lo")
        shape = {"kind": "gaussian", "rel_sigma": 0.2}
        pi = {"kind": "pulse", "duration": 40, "amplitude": 0.313 + k / 50, "envelope": shape}
        natives[k] = {"RX": [[line, pi]]}
        records[k] = {"qubit": {"frequency_01": hz, "frequency_12": hz + chip.anharmonicity}}
    records[1]["qubit"]["flux_coefficients"] = [closed_loop.FLUX_CURVE_GHZ, 0, 0]
    parameters = qibolab.Parameters(configs=configs, native_gates={"single_qubit": natives})
    Path("lab").mkdir()
    Path("lab/parameters.json").write_text(parameters.model_dump_json(), "utf-8")
    Path("lab/calibration.json").write_text(json.dumps({"single_qubits": records}), "utf-8")
    driver = QmController(
        address="127.0.0.1:1",
        fems={"con1/1": "MW", "con1/2": "LF", "con1/3": "LF"},
        octaves={"octave1": Octave("octave1", 1, "con1/3")},
        channels=channels,
    )
    qubits = {0: qibolab.Qubit(drive="0/drive"), 1: qibolab.Qubit(drive="1/drive", flux="1/flux")}
    return qibolab.Platform("lab", parameters, {"qm": driver}, qubits)


def uploaded(platform, played, full_scales):
    """By channel of the platform, in full scales. The driver returns what it cannot send."""
    sent = platform.execute([played], nshots=1, relaxation_time=0)
    found = qua_listing.played(sent["program"], sent["config"], dict.fromkeys(full_scales, 1))
    return [found[line] / scale for line, scale in full_scales.items()]


def close_the_loop(chip, virtual_z, platform, flags, drive_scale, flux_scale):
    closed_loop.compile_gates(chip, virtual_z, *flags)
    scales = {"0/drive": drive_scale, "1/drive": drive_scale, "1/flux": flux_scale}
    own = platform.natives.single_qubit[0].RX()
    closed_loop.assert_is_pi_pulse(uploaded(platform, own, scales)[0], 1)
    made = closed_loop.follow_docs(chip, "Qibolab", platform=platform)
    played = dict(zip(["d0", "d1", "z1"], uploaded(platform, made["played"], scales), strict=True))
    closed_loop.assert_plays_the_circuit(chip, played, dict.fromkeys(played, 1))


@every_case
def test_the_docs_play_the_circuit_on_an_mw_fem(chip, virtual_z):
    close_the_loop(chip, virtual_z, quantum_machines(chip, "mw-fem"), [], 1, 0.5)


def test_so_they_do_on_an_octave_and_an_amplified_flux_line():
    platform = quantum_machines(FLUX, "octave", "amplified")
    close_the_loop(FLUX, True, platform, ["--awg", "qm-opx1000"], 0.5, 2.5)


@pytest.fixture(autouse=True)
def _accurate_solver(monkeypatch):
    """QuTiP's default tolerances cost 3 % of population over 450 ns in the lab frame."""
    solve, tight = qutip.mesolve, {"atol": 1e-12, "rtol": 1e-10, "nsteps": 10**9}

    def accurate(*args, options, **keys):
        return solve(*args, options=options | tight, **keys)

    monkeypatch.setattr(qutip, "mesolve", accurate)


def emulator(frequencies, rabi, levels, rate=1, exchange=None):
    """Frequencies are in Hz."""
    qubits = {k: qibolab.Qubit.default(k) for k in range(len(frequencies))}
    channels, configs, modes = {}, {}, {}
    for (k, qubit), frequency in zip(qubits.items(), frequencies, strict=True):
        channels[qubit.drive] = qibolab.IqChannel(mixer=None, lo=None)
        channels[qubit.acquisition] = qibolab.AcquisitionChannel()
        configs[qubit.drive] = DriveEmulatorConfig(frequency=frequency, rabi_frequency=rabi)
        configs[qubit.acquisition] = qibolab.AcquisitionConfig(delay=0, smearing=0)
        # Its readout fails without any dissipation.
        modes[k] = {"frequency": frequency, "anharmonicity": -300e6, "t1": {(0, 1): 1e12}}
    pairs = {(0, 1): {"coupling": exchange}} if exchange else {}
    configs["hamiltonian"] = HamiltonianConfig(transmon_levels=levels, qubits=modes, pairs=pairs)
    controller = EmulatorController(address="", sampling_rate_=rate, channels=channels)
    parameters = qibolab.Parameters(configs=configs)
    return qibolab.Platform("emulator", parameters, {"emulator": controller}, qubits)


def excited(platform, played):
    """Each qubit's population outside level 0."""
    reads = {
        qubit.acquisition: qibolab.Acquisition(duration=1) for qubit in platform.qubits.values()
    }
    whole = played.align_to_delays()
    wait = qibolab.Delay(duration=whole.duration)
    whole.extend(step for line, read in reads.items() for step in [(line, wait), (line, read)])
    results = platform.execute(
        [whole],
        averaging_mode=qibolab.AveragingMode.CYCLIC,
        acquisition_type=qibolab.AcquisitionType.DISCRIMINATION,
    )
    return [float(results[read.id]) for read in reads.values()]


def virtual_sx(compiler, rate, q_sign):
    drive = channel("d", 5, keys={"q_sign": q_sign}, q=100)
    job = sx(device([transmon("q", 5)], [drive], awgs=[awg(rate=rate)]), 25)
    # It must leave a phase, and a large one.
    job["gate"] = {"name": "sx", "modes": ["q"], "z_phases": {"q": "0.6 rad"}}
    return compiler.compile(job | {"goal": {"infidelity": 1e-6}, "model": {"approximation": "rwa"}})


@pytest.mark.parametrize(("rate", "q_sign"), [(1, 1), (1, -1), (2, 1)])
def test_two_sx_with_a_virtual_z_between_them_invert_the_qubit(compiler, rate, q_sign):
    platform, pulse = emulator([5e9], 100e6, 4, rate), virtual_sx(compiler, rate, q_sign)
    first, second = (sequence(pulse, Wiring({"d": "0/drive"}), platform) for _ in range(2))
    assert excited(platform, first | second) == pytest.approx([1], abs=1e-3)

    # The emulator does tell the signs apart.
    mirrored = Wiring({"d": "0/drive"}, mirrored=["d"])
    unturned = qibolab.PulseSequence(step for step in first if step[1].kind != "virtualz")
    assert excited(platform, unturned | second)[0] < 0.95
    both = sequence(pulse, mirrored, platform) | sequence(pulse, mirrored, platform)
    assert excited(platform, both)[0] < 0.998


def test_a_cnot_amid_hadamards_is_reversed():
    """H on both, CNOT, H on both takes |01⟩ to |11⟩ only if every phase between them is right."""
    chip = spins.chip(1)
    chip["channels"].pop()
    both = ["q0", "q1"]

    def gate(name, modes, ns):
        described = {"name": name, "modes": modes, "virtual_z": True, "basis": "bare"}
        job = {"device": chip, "gate": described, "duration": f"{ns} ns"}
        model = {"spectators": sorted(set(both) - set(modes)), "channels": ["d0", "d1"]}
        model["approximation"] = "rwa"
        with riga.connect() as compiler:
            return compiler.compile(job | {"model": model, "goal": {"infidelity": 1e-5}})

    h0, h1, x1 = gate("h", ["q0"], 83), gate("h", ["q1"], 83), gate("x", ["q1"], 83)
    platform = emulator([5e9, 5.11e9], 50e6, 2, exchange=15e6)
    wiring = Wiring({"d0": "0/drive", "d1": "1/drive"})
    gates = [x1, h0, h1, gate("cnot", both, 121), h0, h1]

    def run(timeline):
        played = qibolab.PulseSequence()
        for pulse in gates:
            played |= sequence(pulse, wiring, platform, timeline=timeline)
        return excited(platform, played)

    # The gates were compiled under the rotating-wave approximation. The emulator makes none.
    assert run(Timeline()) == pytest.approx([1, 1], abs=1e-3)
    assert min(run(Timeline(2))) < 0.8, "a start that is misstated by 2 ns must show"


def test_a_wrong_rate_or_channel_is_refused(compiler):
    platform, pulse = emulator([5e9], 100e6, 4), virtual_sx(compiler, 2, 1)
    with pytest.raises(riga.InputError, match="2 GS/s, and its line plays 1 GS/s"):
        sequence(pulse, Wiring({"d": "0/drive"}), platform)
    with pytest.raises(riga.InputError, match="no channel `7/drive`"):
        sequence(pulse, Wiring({"d": "7/drive"}), platform)
