"""Tuning on the mock, judged by a simulation of its true device that shares nothing with it."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from processes import eventually, is_running, script
from scipy.linalg import expm
from scipy.optimize import minimize_scalar

import riga_plugin as riga

ROOT = Path(__file__).parents[2]
SHOTS = 40_000
X = np.array([[0, 1], [1, 0]])
GATES = {"sx": expm(-0.25j * np.pi * X), "x": X}
TRUE = {"frequency": 4.8004, "anharmonicity": -0.226, "strength": 0.114}


def chip(frequency=4.8, anharmonicity=-0.22, strength=0.12):
    mode = {"frequency": f"{frequency} GHz", "anharmonicity": f"{anharmonicity} GHz"}
    drive = {"mode": "q0", "strength": f"{strength} GHz"}
    awg = {"sample_rate": "1 GS/s", "bits": 16, "granularity": 8, "max_samples": 1000}
    channel = {"carrier": "4.8 GHz", "limit": 0.6, "q_sign": -1, "drives": [drive]}
    return {
        "modes": [{"name": "q0", "levels": 4, "t2": "50 us", **mode}],
        "awgs": [{"name": "awg", **awg}],
        "channels": [{"name": "d0", "awg": "awg", **channel}],
    }


def true_infidelities(pulses, frequency, anharmonicity, strength):
    """Sample by sample in the carrier's frame, with the one axis that suits the set best."""
    n, lower = np.arange(4), np.diag(np.sqrt([1, 2, 3]), 1)
    played = {}
    for name, pulse in pulses.items():
        carrier, frame = pulse.channels["d0"].carrier_hz / 1e9, pulse.frame_hz["q0"] / 1e9
        idle = np.diag((frequency - carrier) * n + anharmonicity * n * (n - 1) / 2)
        gate = np.eye(4)
        for sample in pulse.waveforms["d0"][: pulse.channels["d0"].played_samples].conj():
            drive = strength / 2 * sample * lower
            gate = expm(-2j * np.pi * (idle + drive + drive.conj().T)) @ gate
        turn = np.exp(2j * np.pi * (frame - carrier) * pulse.duration_ns * n)
        played[name] = (turn[:, None] * gate)[:2, :2]

    def at(axis):
        turn = np.diag([1, np.exp(1j * axis)])
        overlaps = {k: np.vdot(GATES[k], turn @ gate @ turn.conj()) for k, gate in played.items()}
        return {name: 1 - abs(overlap / 2) ** 2 for name, overlap in overlaps.items()}

    return at(minimize_scalar(lambda axis: sum(at(axis).values()), (-0.1, 0.1)).x)


class Relay:
    """A lab in Python that passes its experiments on to a mock, and may meddle."""

    def __init__(self, mock, meddle=lambda call, counts: counts):
        self.mock, self.meddle, self.calls, self.shots = mock, meddle, 0, 0

    def calibration(self):
        return chip()

    def run(self, experiments):
        self.calls += 1
        self.shots += sum(experiment.shots for experiment in experiments)
        return self.meddle(self.calls, self.mock.run(experiments))


@pytest.fixture(scope="module")
def gates(compiler):
    jobs = {name: {"gate": {"name": name, "modes": ["q0"]}, "duration": "20 ns"} for name in GATES}
    goal = {"goal": {"infidelity": 1e-7}}
    return {name: compiler.compile(job | goal, device=chip()) for name, job in jobs.items()}


@pytest.fixture
def mock():
    with riga.mock_device(chip(), true_device=chip(**TRUE)) as device:
        yield device


def assert_honest(tuning, truth, most):
    true = true_infidelities({name: gate.pulse for name, gate in tuning.gates.items()}, **truth)
    for name, gate in tuning.gates.items():
        assert true[name] < min(most, gate.infidelity + 3 * gate.uncertainty), (name, true, gate)


@pytest.mark.parametrize("seed", [0, 1])
def test_gates_are_tuned_and_their_figures_are_honest(gates, mock, tmp_path, seed):
    lab, lines = Relay(mock), []
    tuning = riga.tune(gates, lab, tmp_path, shots=SHOTS, seed=seed, progress=lines.append)
    assert lab.shots == tuning.shots <= SHOTS
    assert len(lines) == lab.calls == riga.plan_tuning(gates, shots=SHOTS).rounds
    assert_honest(tuning, TRUE, 6e-5)
    before = true_infidelities(gates, **TRUE)
    for name, gate in tuning.gates.items():
        assert gate.infidelity_before == pytest.approx(before[name], rel=0.7)
        assert gate.pulse.frame_hz["q0"] == pytest.approx(4.8004e9, abs=20e3)
        assert gate.pulse.channels["d0"].carrier_hz == gate.pulse.frame_hz["q0"]
    learnt = tuning.device.modes[0].anharmonicity
    assert learnt.startswith(("-225.9", "-226.0")), learnt


def test_a_gate_that_is_already_right_comes_back_unchanged(gates, tmp_path):
    with riga.mock_device(chip()) as perfect:
        tuning = riga.tune(gates, perfect, tmp_path, shots=SHOTS)
    for name, gate in tuning.gates.items():
        assert gate.unchanged
        assert gate.pulse.files["waveforms/d0.csv"] == gates[name].files["waveforms/d0.csv"]
        assert any("unchanged" in note for note in gate.pulse.verification.notes)


def test_a_readout_of_two_levels_will_do(gates, tmp_path):
    readout = {"q0": {"confusion": [[0.9, 0.1], [0.15, 0.85]]}}
    with riga.mock_device(chip(), true_device=chip(**TRUE), readout=readout) as device:
        assert_honest(riga.tune(gates, device, tmp_path, shots=SHOTS), TRUE, 1e-4)


@pytest.mark.parametrize("error", [OSError("the AWG is off"), KeyboardInterrupt()])
def test_after_an_exception_in_the_lab_the_same_call_resumes(gates, mock, tmp_path, error):
    def fail(call, counts):
        if call == 6:
            raise error
        return counts

    lab = Relay(mock, fail)
    with pytest.raises(riga.TuningError, match=type(error).__name__) as raised:
        riga.tune(gates, lab, tmp_path, shots=SHOTS)
    assert raised.value.__cause__ is error
    so_far = raised.value.tuning.gates["x"]
    assert not so_far.passed and so_far.infidelity < so_far.infidelity_before

    tuning = riga.tune(gates, lab, tmp_path, shots=SHOTS)
    assert lab.calls == riga.plan_tuning(gates, shots=SHOTS).rounds + 1
    assert lab.shots == tuning.shots <= SHOTS
    assert_honest(tuning, TRUE, 6e-5)


def test_an_interrupt_in_python_leaves_the_best_gates(gates, mock, tmp_path):
    def interrupt(line):
        if line.startswith("[ 4/"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        riga.tune(gates, mock, tmp_path, shots=SHOTS, progress=interrupt)
    assert "interrupted" in riga.Pulse.load(tmp_path / "x").verification.reasons[0]


def test_nothing_more_is_played_once_python_is_killed(gates, mock, tmp_path):
    midway, killed, played = threading.Event(), threading.Event(), []

    class Lazy(Relay):
        def run(self, experiments):
            self.calls += 1
            for experiment in experiments:
                if self.calls == 3:
                    midway.set()
                    killed.wait()
                    played.append(experiment)
                yield self.mock.run([experiment])[0]

    source = """
        import sys, riga_plugin as riga
        compiler = riga.connect()
        print(compiler.pid)
        riga.tune(*sys.argv[1:], shots=40_000)
    """
    lab, gate, out = Lazy(mock), gates["x"].save(tmp_path / "x"), tmp_path / "out"
    with riga.serve_lab(lab) as served:
        with script(source, gate, served.address, out) as python:
            server = int(python.stdout.readline())
            assert midway.wait(60)
        assert eventually(lambda: not is_running(server))
        killed.set()
        # The lab has one thread, so this waits for the end of the round.
        riga.connect_device(served.address).calibration()
        assert (lab.calls, len(played)) == (3, 1)
        assert riga.tune(gate, served, out, shots=SHOTS, progress=False)
    assert lab.calls == riga.plan_tuning(gate, shots=SHOTS).rounds + 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda counts: counts[1:], "return one set of counts for each"),
        (lambda counts: counts[0], "return a list of counts"),
        (lambda counts: [list(c.values()) for c in counts], "give a dict"),
        (lambda counts: [{k: n / 1000 for k, n in c.items()} for c in counts], "how often"),
        (lambda counts: [{k + "0": n for k, n in c.items()} for c in counts], "one digit"),
        (lambda counts: [{k: 2 * n for k, n in c.items()} for c in counts], "add up to"),
        (lambda counts: [{"0": sum(c.values())} for c in counts], "readout of q0 does not tell"),
    ],
)
def test_unsound_counts_stop_it_with_the_reason(gates, mock, tmp_path, spoil, message):
    lab = Relay(mock, lambda call, counts: spoil(counts) if call > 1 else counts)
    tuning = riga.tune(gates, lab, tmp_path, shots=SHOTS, check=False)
    assert not tuning and not tuning.gates and message in tuning.stopped
    events = [json.loads(line).get("event") for line in (tmp_path / "counts.jsonl").open()]
    assert events.count("counted") == 1


@pytest.mark.parametrize(("rounds_left", "mhz"), [(7, 0.3), (7, -2), (1, 0.3)])
def test_a_qubit_that_drifts_is_named(gates, mock, tmp_path, rounds_left, mhz):
    rounds = riga.plan_tuning(gates, shots=SHOTS).rounds

    def drift(call, counts):
        if call == rounds - rounds_left:
            mock.drift({"q0": f"{mhz} MHz"}, unnoticed=True)
        return counts

    with pytest.warns(riga.RigaWarning) as warnings:
        tuning = riga.tune(gates, Relay(mock, drift), tmp_path, shots=SHOTS, check=False)
    assert any("q0 drifted" in str(warning.message) for warning in warnings)
    assert tuning.passed == (rounds_left > 1)
    assert_honest(tuning, TRUE | {"frequency": TRUE["frequency"] + mhz / 1e3}, 1e-3)


def test_a_served_lab_takes_uploads_and_guards_its_instruments(gates, mock):
    with pytest.raises(riga.InputError, match="no method `calibration`"):
        riga.serve_lab(object())
    with riga.serve_lab(Relay(mock), token="secret") as served:
        with riga.connect_device(served.address, token="secret") as device:
            assert device.upload(gates["x"]).passed
        assert np.array_equal(served.pulse.waveforms["d0"], gates["x"].waveforms["d0"])
        refused = pytest.raises(riga.ServiceError, match="UNAUTHENTICATED")
        with riga.connect_device(served.address) as device, refused:
            device.run([])


def test_the_mock_counts_a_rabi_turn_through_its_readout():
    two_levels = chip()
    two_levels["modes"][0] |= {"levels": 2, "exact": True}
    readout = {"q0": {"coherence": "200 ns", "confusion": [[0.9, 0.1], [0.2, 0.8]]}}
    rabi = riga.Experiment(
        {"d0": np.full(40, 0.06 + 0j)}, {"d0": 4.8e9}, ["q0"], 10**6, {"d0": 1e9}
    )
    with riga.mock_device(two_levels, readout=readout) as device:
        (counts,) = device.run([rabi])
    excited, kept = np.sin(np.pi * 0.12 * 0.06 * 40) ** 2, np.exp(-40 / 200)
    expected = kept * (0.1 + 0.7 * excited) + (1 - kept) * 0.45
    assert counts["1"] / 1e6 == pytest.approx(expected, abs=2e-3)


def test_the_qcodes_example_tunes_its_gate(tmp_path):
    example = [sys.executable, ROOT / "examples/python/qcodes_tuning.py", tmp_path]
    assert "PASSED" in subprocess.run(example, capture_output=True, text=True, check=True).stdout
