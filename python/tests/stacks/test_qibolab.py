"""On Qibolab's emulator: a device in the lab frame that shares nothing with this project."""

import circuit
import pytest
import qibolab
import qutip
from devices import awg, channel, device, sx, transmon
from qibolab.instruments.emulator import DriveEmulatorConfig, EmulatorController, HamiltonianConfig

import riga_plugin as riga
from riga_plugin.stacks import Wiring, pending_after
from riga_plugin.stacks.qibolab import sequence

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

qibolab.ConfigKinds.extend([DriveEmulatorConfig, HamiltonianConfig])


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
    chip = circuit.chip(1)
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
    wiring = Wiring({"d0": "0/drive", "d1": "1/drive"}, circuit.FRAMES)
    gates = [x1, h0, h1, gate("cnot", both, 121), h0, h1]

    def run(start_ns):
        played, pending = qibolab.PulseSequence(), {}
        for pulse in gates:
            played |= sequence(pulse, wiring, platform, start_ns=start_ns, pending=pending)
            pending = pending_after(pulse, start_ns, pending)
            start_ns += pulse.duration_ns
        return excited(platform, played)

    # The gates were compiled under the rotating-wave approximation. The emulator makes none.
    assert run(0) == pytest.approx([1, 1], abs=1e-3)
    assert min(run(2)) < 0.8, "a start that is misstated by 2 ns must show"


def test_a_wrong_rate_or_channel_is_refused(compiler):
    platform, pulse = emulator([5e9], 100e6, 4), virtual_sx(compiler, 2, 1)
    with pytest.raises(riga.InputError, match="2 GS/s, and its line plays 1 GS/s"):
        sequence(pulse, Wiring({"d": "0/drive"}), platform)
    with pytest.raises(riga.InputError, match="no channel `7/drive`"):
        sequence(pulse, Wiring({"d": "7/drive"}), platform)
