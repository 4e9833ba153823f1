"""The manifest's figures against QuTiP, over the forms that a device and a gate can take."""

import numpy as np
import pytest
from devices import awg, channel, coupling, device, job, one_qubit, spin, transmon
from simulation import Simulation, confirm

RY = {"name": "ry", "angle": "90 deg", "modes": ["q"]}
FILTERED = [awg(rate=2.4, bandwidth="300 MHz", granularity=16, min_samples=64)]

# Slow enough for a quick simulation in the lab frame, where the counter-rotating terms are large.
SLOW = device(
    [transmon("q", 0.9, anharmonicity="-120 MHz")], [channel("d", None, q=60)], awgs=[awg(rate=8)]
)
SLOW_PAIR = device(
    [spin("a", 0.5), spin("b", 0.7)],
    [channel("da", 0.5, a=80), channel("db", 0.7, b=80)],
    [coupling("dipole", "a", "b", 30)],
)
PAIR = device(
    [transmon("a", 5.0, levels=3), transmon("b", 5.12, levels=3)],
    [channel("da", 5.0, a=120, b=15), channel("db", 5.12, "fast", b=110, a=-9)],
    [coupling("exchange", "a", "b", 12)],
    [awg(), awg("fast", 2.5, bandwidth="500 MHz")],
)
PAIR_OPTIONS = {"goal": {"forbidden_population": 0.05}, "verify": {"extra_levels": 1}}
ISING = device(
    [spin("a", 4.0), spin("b", 4.5)],
    [channel("da", 4.0, a=100), channel("db", 4.5, b=100)],
    [coupling("zz", "a", "b", 8)],
)
FLUX_LINE = {"name": "z", "awg": "awg", "drives": [{"mode": "a", "strength": "150 MHz"}]}
FLUX_LINE["drives"][0]["operator"] = "number"
TUNABLE = device(
    [spin("a", 5.0), spin("b", 5.04)], [FLUX_LINE], [coupling("exchange", "a", "b", 10)]
)
CAVITY = device(
    [spin("q", 5.0), {"name": "c", "levels": 8, "frequency": "5.3 GHz"}],
    [channel("dq", 5.0, q=60), channel("dc", 5.3, c=40)],
    [coupling("cross_kerr", "q", "c", -20)],
    [awg(rate=0.5)],
)
SHIFT = np.roll(np.eye(3), 1, axis=0) * [1, 1j, 1]


def crossed(q_sign, ghz=5.0):
    """Two spins 10 MHz apart, whose lines reach each other with a phase."""
    keys = {"q_sign": q_sign}
    lines = [channel("da", ghz, keys=keys, a=80, b=20), channel("db", ghz, keys=keys, b=80, a=12)]
    lines[0]["drives"][1]["phase"] = "50 deg"
    lines[1]["drives"][0]["phase"] = "-0.4 rad"
    lines[1]["drives"][1]["phase"] = "-110 deg"
    return device([spin("a", ghz), spin("b", ghz + 0.01)], lines)


BOTH = {"name": "sx", "modes": ["a", "b"]}
JOBS = {
    "crosstalk with phases": job(crossed(1), BOTH, 30),
    "crosstalk with phases, and mixers of the other sign": job(crossed(-1), BOTH, 30),
    "crosstalk with phases, without the RWA": job(
        crossed(1, 0.6), BOTH, 30, model={"approximation": "none"}
    ),
    "crosstalk with phases and the other sign, without the RWA": job(
        crossed(-1, 0.6), BOTH, 30, model={"approximation": "none"}
    ),
    "hold alone": job(one_qubit(), RY, 20),
    "a filter and padding": job(one_qubit(FILTERED), RY, 15, goal={"infidelity": 1e-6}),
    "a mixer of the other sign": job(one_qubit(q_sign=-1), RY, 20),
    "a detuned carrier": job(one_qubit(carrier="4.93 GHz"), RY, 21),
    "eight bits, each quadrature bounded": job(
        one_qubit([awg(bits=8)], limit=0.15, bound="quadrature"), RY, 20
    ),
    "without refinement": job(one_qubit([awg(rate=8)]), RY, 20, pulse={"refine": False}),
    "a given frame": job(one_qubit(), RY | {"frame": {"q": "5.013 GHz"}}, 24),
    "the lab frame, without the RWA": job(
        SLOW, RY | {"frame": "lab"}, 25.5, model={"approximation": "none"}
    ),
    "dipoles in the dressed basis, without the RWA": job(
        SLOW_PAIR, {"name": "h", "modes": ["a", "b"]}, 40, model={"approximation": "none"}
    ),
    "crosstalk and two rates, dressed": job(
        PAIR, {"name": "sx", "modes": ["a", "b"]}, 40, **PAIR_OPTIONS
    ),
    "crosstalk and two rates, bare": job(
        PAIR, {"name": "y", "modes": ["a", "b"], "basis": "bare"}, 50, **PAIR_OPTIONS
    ),
    "a CNOT with the second mode as control": job(ISING, {"name": "cnot", "modes": ["b", "a"]}, 50),
    "a flux line": job(TUNABLE, {"from": [{"a": 1, "b": 0}], "to": [{"b": 1}]}, 60),
    "a qutrit": job(
        device([transmon("q", 5, levels=5)], [channel("d", 4.85, q=150)], awgs=[awg(rate=2)]),
        {"matrix": SHIFT, "modes": ["q"], "dimensions": [3]},
        40,
    ),
    "a Bell state": job(
        ISING,
        {
            "from": [{"a": 0, "b": 0}],
            "to": [[{"weight": 1, "state": {"a": 0}}, {"weight": 1j, "state": {"a": 1, "b": 1}}]],
        },
        50,
    ),
    "a coherent state": job(
        CAVITY, {"from": [{"c": 0}], "to": [{"c": {"coherent": 0.6 + 0.4j}}]}, 40
    ),
    "a Hadamard into the cat code": job(
        CAVITY,
        {
            "name": "h",
            "from": [{"q": 0}, {"q": 1}],
            "to": [{"c": {"cat": 0.8, "legs": 2, "residue": residue}} for residue in (0, 1)],
            "basis": "bare",
        },
        160,
    ),
}


@pytest.mark.filterwarnings("ignore:.*no channel in use drives")
@pytest.mark.parametrize("name", JOBS)
def test_the_recorded_figures_are_those_of_the_samples(compiler, name):
    pulse = compiler.compile(JOBS[name])
    found = confirm(pulse)
    assert found.infidelity <= 1.02 * pulse.verification.infidelity_goal
    assert found.forbidden_population <= 1.05 * pulse.verification.forbidden_population_goal


def test_a_square_pulse_turns_a_spin_by_its_area():
    """The simulation itself, against a closed form: I alone gives Rx, and Q alone Ry(−θ)."""
    completed = """
        device: {modes: [{name: q, frequency: 5 GHz}], awgs: [{name: awg, sample_rate: 1 GS/s}],
          channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: q, strength: 50 MHz}]}]}
        gate: {name: NAME, angle: 80 deg, modes: [q], basis: dressed, frame: qubits}
        duration: 10 ns
        model: {modes: [q], channels: [d], levels: {q: 2}}
        verify: {extra_levels: {q: 0}, forbidden_from: {q: 2}, approximation: rwa}
    """
    for name, row in [("rx", b"0.5,0.0\n"), ("ry", b"0.0,-0.5\n")]:
        files = {"job.yaml": completed.replace("NAME", name), "waveforms/d.csv": row * 10}
        # 25 MHz for 10 ns turns by 90 degrees, which is 10 too many.
        expected = np.sin(np.radians(5)) ** 2
        assert Simulation(files).figures().infidelity == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("q_sign", [1, -1])
def test_a_drives_phase_turns_the_axis_of_a_rotation(compiler, q_sign):
    """A spin sees (I + iQ) exp(i phase): I alone gives Rx, and at −90 degrees Ry."""

    def turned(phase):
        line = channel("d", 5.0, keys={"q_sign": q_sign}, q=50)
        line["drives"][0]["phase"] = phase
        return device([spin("q", 5.0)], [line])

    pulse = compiler.compile(job(turned("0 deg"), RY, 20, goal={"infidelity": 1e-8}))
    assert b" phase:" not in pulse.files["job.yaml"]
    # Quarter turns about axes that are φ apart overlap by cos²(φ/2).
    verdict = compiler.verify(pulse, device=turned("30 deg"), check=False)
    assert verdict.infidelity == pytest.approx(1 - np.cos(np.radians(15)) ** 4, rel=1e-2)
    own = compiler.verify(np.full(10, 0.5), job=job(turned("-90 deg"), RY, 10), check=False)
    assert own.infidelity < 1e-8


def test_a_drifted_device_gets_the_figure_that_qutip_gives(compiler):
    pulse = compiler.compile(JOBS["a filter and padding"])
    drifted = one_qubit(FILTERED) | {"modes": [transmon("q", 5.002)]}
    verdict = compiler.verify(pulse, device=drifted, check=False)
    expected = Simulation(pulse.files, detuning={"q": 0.002}).figures()
    assert not verdict.passed
    assert verdict.infidelity == pytest.approx(expected.infidelity, rel=1e-3)
    assert verdict.forbidden_population == pytest.approx(expected.forbidden_population, rel=0.05)
