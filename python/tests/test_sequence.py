"""Sequences, and the rule for a later start, against QuTiP."""

import functools
import io

import numpy as np
import pytest
import yaml
from devices import ROOT, awg, channel, coupling, device, job, sx, transmon
from simulation import GATES, Simulation

import riga_plugin as riga

QUBITS = ["a", "b"]
SMALL = {"verify": {"extra_levels": 1, "approximation": "rwa"}}


def infidelity(pulse, matrix, waveforms=None, duration_ns=None, z_phases=None):
    """Of the pulse, or of other samples on its device, against a matrix of the test's own."""
    files = dict(pulse.files)
    stated = yaml.safe_load(files["job.yaml"])
    stated["gate"].pop("name", None)
    stated["gate"]["matrix"] = [[str(complex(z)) for z in row] for row in matrix]
    stated["duration"] = f"{duration_ns or pulse.duration_ns} ns"
    files["job.yaml"] = yaml.safe_dump(stated).encode()
    for name, samples in (waveforms or {}).items():
        np.savetxt(text := io.BytesIO(), np.c_[samples.real, samples.imag], delimiter=",")
        files[f"waveforms/{name}.csv"] = text.getvalue()
    return Simulation(files, z_phases=z_phases or pulse.z_phases).figures().infidelity


def on(qubit, matrix):
    return functools.reduce(np.kron, [matrix if q == qubit else np.eye(2) for q in QUBITS])


def random_gates(compiler, rng, entangler):
    """sx on each qubit and a two-qubit gate, with carriers off the qubits and any sign of Q."""
    ghz = {"a": 5.0, "b": 4.88} if entangler == "cnot" else {"a": 4.8, "b": 5.3}
    signs = rng.permutation([1, -1]).tolist()
    channels = [
        channel(q, ghz[q] + rng.uniform(-0.01, 0.01), keys={"q_sign": sign}, **{q: 150})
        for q, sign in zip(QUBITS, signs, strict=True)
    ]
    drive = {"mode": "b", "operator": "number", "strength": "-400 MHz"}
    chip = device(
        [transmon(q, ghz[q], kind="duffing") for q in QUBITS],
        [*channels, {"name": "flux", "awg": "awg", "drives": [drive]}],
        [coupling("exchange", "a", "b", 3 if entangler == "cnot" else 5)],
        [awg(bandwidth="400 MHz")],
    )
    gates = {}
    for q, other in (QUBITS, QUBITS[::-1]):
        gate, model = {"name": "sx", "modes": [q]}, {"channels": [q], "spectators": [other]}
        gates[q] = compiler.compile(job(chip, gate, 30, model=model, **SMALL))
    gate = {"name": entangler, "modes": QUBITS, "virtual_z": True}
    ns, used = (220, QUBITS) if entangler == "cnot" else (100, ["flux"])
    goal = {"infidelity": 2e-4, "forbidden_population": 1e-2}
    pair = job(chip, gate, ns, model={"channels": used}, goal=goal, **SMALL)
    return gates | {entangler: compiler.compile(pair)}


@pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")
@pytest.mark.parametrize(("seed", "entangler"), [(0, "cnot"), (1, "cz"), (2, "cnot"), (3, "cz")])
def test_a_random_sequence_is_its_product_in_qutip(compiler, seed, entangler):
    rng = np.random.default_rng(seed)
    gates = random_gates(compiler, rng, entangler)
    steps, product = [], np.eye(4)
    for name in rng.permutation(["a", "b", "a", "b", entangler, entangler]):
        turned, angle = rng.choice(QUBITS), rng.uniform(-np.pi, np.pi)
        steps += [
            riga.Rz({turned: f"{angle} rad"}),
            riga.Wait(f"{rng.integers(6)} ns"),
            gates[name],
        ]
        gate = GATES[name] if name == entangler else on(name, GATES["sx"])
        product = gate @ on(turned, np.diag([1, np.exp(1j * angle)])) @ product

    whole = compiler.sequence(steps)
    assert whole.verification.infidelity < 2e-2
    assert infidelity(whole, product) == pytest.approx(whole.verification.infidelity, rel=0.03)


@pytest.mark.parametrize(
    ("name", "square"),
    [
        ("detuned_carrier_start_time", "x"),
        ("z_note_ignores_q_sign", "i"),
        ("filter_tail_unstated", "x"),
    ],
)
def test_a_lab_that_follows_the_manifest_plays_a_gate_twice(compiler, name, square):
    pulse = compiler.compile(ROOT / f"tests/data/faults/{name}.yaml")
    gap, start = round(pulse.start.gap_ns), pulse.duration_ns + pulse.start.gap_ns
    second = pulse.waveforms_at(start, pulse.z_phases)["d0"]
    samples = np.r_[pulse.waveforms["d0"], np.zeros(gap), second]
    twice = {mode: 2 * phase for mode, phase in pulse.z_phases.items()}
    assert infidelity(pulse, GATES[square], {"d0": samples}, len(samples), twice) < 4e-5


def test_a_bundle_without_a_rule_gets_it_from_its_job():
    pulse = riga.Pulse.load(ROOT / "tests/data/bundles/format-1")
    assert "start" not in pulse.manifest
    assert (pulse.frame_hz, pulse.channels["d0"].q_sign) == ({"q0": 4.962356e9}, 1)
    assert (pulse.start.reference, pulse.start.gap_ns) == ({"d0": "q0"}, 0)


def test_steps_are_pulses_paths_dicts_or_a_file(compiler, tmp_path):
    pulse = compiler.compile(sx())
    saved = pulse.save(tmp_path / "sx")
    keys = [{"play": "sx"}, {"rz": {"q": "30 deg"}}, {"wait": "4 ns"}, {"play": ["sx"]}]
    (file := tmp_path / "sequence.yaml").write_text(yaml.safe_dump({"steps": keys}))
    whole = compiler.sequence([pulse, riga.Rz({"q": "30 deg"}), riga.Wait("4 ns"), [pulse]])
    assert pulse.schedule == []
    assert [(gate["step"], gate["start_ns"]) for gate in whole.schedule] == [(0, 0), (3, 24)]
    for given in (file, {"steps": [saved, *keys[1:3], {"play": pulse}]}):
        for chip in (None, sx()["device"]):
            again = compiler.sequence(given, device=chip)
            assert np.array_equal(again.waveforms["d"], whole.waveforms["d"])
    assert compiler.verify(whole).passed
    with riga.mock_device(sx()["device"]) as lab:
        assert whole.upload(lab).passed


def test_a_sequence_that_is_verified_locally_lists_its_errors_and_can_be_uploaded(compiler):
    pulse = compiler.compile(sx())
    steps, goal = [pulse, riga.Wait("4 ns"), pulse], riga.Goal(each=1e-2)
    whole = compiler.sequence(steps, goal=goal, verify={"method": "local"}, correct=False)
    errors = [entry["infidelity"] for entry in [*whole.schedule, *whole.waits]]
    assert [wait["duration_ns"] for wait in whole.waits] == [4]
    for verdict in (whole.verification, compiler.verify(whole)):
        assert (verdict.method, verdict.infidelity) == ("local", pytest.approx(sum(errors), 1e-3))
    assert pulse.verification.method == "whole"
    with riga.mock_device(sx()["device"]) as lab:
        assert whole.upload(lab).passed


def test_a_missed_goal_and_a_mistake_raise(compiler):
    pulse = compiler.compile(sx())
    with pytest.raises(riga.VerificationError) as missed:
        compiler.sequence([pulse, pulse], goal={"infidelity": 1e-15})
    assert missed.value.pulse.duration_ns == 40
    for step, field in [(3, "play"), (riga.Wait("4"), "wait"), (riga.Rz({"p": "1 rad"}), "rz.p")]:
        with pytest.raises(riga.InputError) as mistake:
            compiler.sequence([pulse, step])
        assert mistake.value.field == f"steps[1].{field}"
