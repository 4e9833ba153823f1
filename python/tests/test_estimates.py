"""Each estimate in a verdict against its exact value, on seeded jobs of every kind of mode."""

import copy
from typing import Any

import numpy as np
import pytest
import yaml
from devices import awg, channel, coupling, device, job, spin, transmon
from simulation import Simulation

import riga_plugin as riga

Spec = dict[str, Any]
KINDS = ["duffing", "transmon", "fluxonium", "custom", "spins", "cavity"]


def seeded_job(kind: str, seed: int) -> Spec:
    """With loss, a neighbour that is left out, and padding."""
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def between(low: float, high: float) -> float:
        return round(float(np.exp(rng.uniform(np.log(low), np.log(high)))), 4)

    ghz, ns, mhz, others, couplings = between(4, 6), int(between(18, 40)), 150, [], []
    gate: Spec = {"name": str(rng.choice(["x", "sx", "h"])), "modes": ["q"]}
    mode = transmon("q", ghz, anharmonicity=f"-{between(180, 330)} MHz")
    if kind == "transmon":
        mode |= {"kind": "transmon"}
    elif kind == "fluxonium":
        energies = {"ej": "4 GHz", "ec": "1 GHz", "el": "1 GHz"}
        mode, ghz, mhz = {"name": "q", "kind": "fluxonium", "levels": 4} | energies, 0.582, 60
    elif kind == "custom":
        upper = between(0.5, 2)
        mode = {"name": "q", "kind": "custom", "levels": 3, "exact": True}
        mode["energies"] = [f"{energy} GHz" for energy in (0, ghz, 2 * ghz - 0.3)]
        mode["operators"] = {"x": [[0, 1, 0], [1, 0, f"{upper}j"], [0, f"-{upper}j", 0]]}
    elif kind == "spins":
        mode, others = spin("q", ghz), [spin("p", ghz + 0.25)]
        gate, ns = {"name": "cnot", "modes": ["q", "p"]}, 60
        couplings = [coupling("zz", "q", "p", between(8, 12))]
    elif kind == "cavity":
        others = [transmon("p", ghz + 0.1, 5, anharmonicity="-4 kHz")]
        gate = {"from": [{"q": 0}], "to": [{"q": 1, "p": {"coherent": between(0.2, 0.3)}}]}
        couplings = [coupling("cross_kerr", "q", "p", -between(0.5, 2))]
    channels = [channel("d", ghz, q=mhz)]
    channels += [channel("dp", float(p["frequency"].split()[0]), p=mhz) for p in others]
    for lossy in [mode, *others]:
        t1 = ns * between(10, 3000)
        lossy |= {"t1": f"{t1} ns", "t2": f"{t1 * between(0.3, 1.9)} ns"}
    couplings.append(coupling("exchange", "q", "n", between(2, 15)))
    neighbour = transmon("n", round(ghz + between(0.1, 0.8), 4), 3)
    awgs = [awg(bandwidth="400 MHz", granularity=16)]
    goal = {"infidelity": between(1, 100) / 1e5}
    lab = device([mode, *others, neighbour], channels, couplings, awgs)
    return job(lab, gate, ns, goal=goal, model={"approximation": "rwa"}, verify={"extra_levels": 1})


def exact_values(compiler: riga.Compiler, pulse: riga.Pulse) -> dict[str, float]:
    """For each key of `omitted`, the samples' infidelity in a job that lifts it."""
    stored = yaml.safe_load(pulse.files["job.yaml"])
    padded = max(len(samples) for samples in pulse.waveforms.values())

    def infidelity(**sections: Any) -> float:
        lifted = copy.deepcopy(stored)
        for key, value in sections.items():
            lifted[key] = lifted[key] | value if isinstance(value, dict) else value
        return compiler.verify(pulse.waveforms, job=lifted, check=False).infidelity

    def beside(phase: float) -> float:
        model = {"modes": [*stored["model"]["modes"], "n"], "spectators": ["n"]}
        verify = {"extra_levels": stored["verify"]["extra_levels"] | {"n": 0}}
        return infidelity(model=model, verify=verify, gate={"z_phases": {"n": f"{phase} rad"}})

    # The infidelity is a + b cos φ + c sin φ in the spectator's phase φ.
    waves = np.fft.rfft([beside(2 * np.pi * k / 3) for k in range(3)]) / 3
    first, *rest = stored["device"]["modes"]
    transmons = [first | {"kind": "transmon"} if "anharmonicity" in first else first, *rest]
    more = {name: count + 2 for name, count in stored["verify"]["extra_levels"].items()}
    return {
        "rotating_wave": infidelity(verify={"approximation": "none"}),
        "transmon_ladder": infidelity(device={"modes": transmons}),
        "neighbours": waves[0].real - 2 * abs(waves[1]),
        "padding": infidelity(duration=f"{padded} ns"),
        "truncation": infidelity(verify={"extra_levels": more}),
    }


@pytest.mark.parametrize("kind", KINDS)
def test_each_estimate_is_near_its_exact_value(compiler: riga.Compiler, kind: str) -> None:
    asked = seeded_job(kind, 0)
    pulse = compiler.compile(asked)
    verdict = compiler.verify(pulse, check=False)
    expected = Simulation(pulse.files).average_gate_error()
    assert verdict.decoherence_error == pytest.approx(expected, rel=0.03)

    exact = exact_values(compiler, pulse)
    estimates = {key: value for key, value in vars(verdict.omitted).items() if value is not None}
    assert {"rotating_wave", "neighbours"} <= estimates.keys()
    for key, estimate in estimates.items():
        assert estimate == pytest.approx(exact[key], rel=0.2, abs=0.2 * verdict.infidelity_goal), (
            key
        )
