"""Seeded generators of jobs, one for each family. Each job has time to spare over its speed limit.

Frequencies are drawn in GHz and times in ns.
"""

import cmath
import copy
import math
from collections.abc import Callable
from random import Random
from typing import Any

Job = dict[str, Any]


def ghz(value: float) -> str:
    return f"{value:.9f} GHz"


def ns(value: float, grid: int = 1) -> str:
    return f"{grid * math.ceil(value / grid)} ns"


def transmon(name: str, frequency: float, anharmonicity: float, **more: Any) -> Job:
    mode = {"name": name, "levels": 4, "frequency": ghz(frequency)}
    return mode | {"anharmonicity": ghz(anharmonicity)} | more


def spin(name: str, frequency: float) -> Job:
    return {"name": name, "levels": 2, "exact": True, "frequency": ghz(frequency)}


def coupling(kind: str, a: str, b: str, strength: float) -> Job:
    return {"kind": kind, "modes": [a, b], "strength": ghz(strength)}


def drive(mode: Job, strength: float) -> Job:
    drives = [{"mode": mode["name"], "strength": ghz(strength)}]
    return {"name": f"d{mode['name']}", "carrier": mode["frequency"], "drives": drives}


def flux_line(mode: str, strength: float) -> Job:
    drives = [{"mode": mode, "operator": "flux", "strength": strength}]
    return {"name": f"z{mode}", "drives": drives}


def device(
    modes: list[Job], couplings: list[Job], channels: list[Job], rate: float, band: float = 0
) -> Job:
    awg = {"name": "awg", "sample_rate": f"{rate} GS/s", "bits": 16}
    return {
        "modes": modes,
        "couplings": couplings,
        "awgs": [awg | ({"bandwidth": ghz(band)} if band else {})],
        "channels": [channel | {"awg": "awg"} for channel in channels],
    }


def fourier(size: int) -> list[list[str]]:
    def entry(turns: float) -> str:
        value = cmath.rect(size**-0.5, math.tau * turns)
        return f"{value.real:.15f}{value.imag:+.15f}j"

    return [[entry(j * k / size) for k in range(size)] for j in range(size)]


def one_qubit(rng: Random) -> Job:
    kind, duration = rng.choice(["duffing", "transmon"]), rng.choice([15, 20, 30, 40])
    qubit = transmon("q", rng.uniform(4, 6), rng.uniform(-0.34, -0.18), kind=kind)
    rate, band = rng.choice([(1, 0.4), (2, 0.8), (2.4, 0.75), (4, 0)])
    gate: Job = {"name": rng.choice(["x", "sx", "h", "ry", "rx"]), "modes": ["q"]}
    if gate["name"].startswith("r"):
        gate["angle"] = f"{rng.uniform(-180, 180):.2f} deg"
    return {
        "device": device([qubit], [], [drive(qubit, rng.uniform(1.5, 4) / duration)], rate, band),
        "gate": gate,
        "duration": ns(duration),
        "goal": {"infidelity": rng.choice([1e-4, 1e-5, 1e-6])},
    }


def cross_resonance(rng: Random) -> Job:
    detuning = rng.choice([-1, 1]) * rng.uniform(0.05, 0.14)
    anharmonicity, exchange = rng.uniform(-0.345, -0.3), rng.uniform(0.002, 0.005)
    pair = [transmon("c", 5 + detuning, anharmonicity), transmon("t", 5, anharmonicity)]
    channels = [drive(qubit, rng.uniform(0.12, 0.17)) for qubit in pair]
    return {
        "device": device(pair, [coupling("exchange", "c", "t", exchange)], channels, 2, 0.8),
        "gate": {"name": "cnot", "modes": ["c", "t"], "virtual_z": rng.random() < 0.5},
        "model": {"approximation": "rwa"},
        "duration": ns(rng.uniform(0.65, 0.9) / exchange),
        "goal": {"infidelity": rng.choice([1e-3, 1e-4]), "forbidden_population": 1e-2},
    }


def flux(gate: str, cycles: float) -> Callable[[Random], Job]:
    """The gate takes so many `cycles` of the gap, and gets a third more time and 8 ns."""

    def job(rng: Random) -> Job:
        detuning, exchange = rng.uniform(0.4, 1.2), rng.uniform(0.005, 0.025)
        pair = [transmon("a", 4.8, -0.22), transmon("b", 4.8 + detuning, -0.22, tuning={"bias": 0})]
        couplings = [coupling("exchange", "a", "b", exchange)]
        return {
            "device": device(pair, couplings, [flux_line("b", 0.35)], 1, 0.4),
            "gate": {"name": gate, "modes": ["a", "b"], "virtual_z": True},
            "duration": ns(4 / 3 * cycles / (2 * exchange) + 8),
        }

    return job


def coupler(rng: Random) -> Job:
    tuned = {"scales_couplings": True}
    modes = [
        transmon("a", 4 + rng.uniform(0.12, 0.2), rng.uniform(-0.24, -0.21)),
        transmon("c", rng.uniform(5.3, 5.6), -0.09, tuning=tuned | {"bias": 0.27}),
        transmon("b", 4, -0.21, tuning=tuned | {"bias": 0.2, "asymmetry": 0.3}),
    ]
    couplings = [coupling("exchange", qubit, "c", rng.uniform(0.065, 0.085)) for qubit in "ab"]
    couplings.append(coupling("exchange", "a", "b", rng.uniform(0.004, 0.006)))
    return {
        "device": device(modes, couplings, [flux_line("c", 0.13), flux_line("b", 0.1)], 1, 0.4),
        "gate": {"name": rng.choice(["cz", "cz", "iswap"]), "modes": ["a", "b"], "virtual_z": True},
        "model": {"modes": ["a", "c", "b"]},
        "duration": ns(rng.uniform(50, 80)),
        "verify": {"extra_levels": 1},
    }


def qudit(rng: Random) -> Job:
    size, strength = rng.choice([3, 3, 4]), rng.uniform(0.02, 0.06)
    mode = transmon("q", rng.uniform(4, 6), rng.uniform(-0.3, -0.18), levels=size + 1)
    shift = [[int(j == (k + 1) % size) for k in range(size)] for j in range(size)]
    mirror = [[int(j + k == size - 1) for k in range(size)] for j in range(size)]
    matrix = rng.choice([fourier(size), shift, mirror])
    return {
        "device": device([mode], [], [drive(mode, strength)], 2.4),
        "gate": {"matrix": matrix, "modes": ["q"], "dimensions": [size]},
        "model": {"approximation": "rwa"},
        "duration": ns(rng.uniform(0.7, 1.2) * size / strength, 5),
        "goal": {"infidelity": rng.choice([1e-3, 1e-4])},
    }


def cavity(rng: Random) -> Job:
    shift = rng.uniform(0.0015, 0.003)
    modes = [transmon("c", 4.5, -4e-6, levels=12), transmon("q", 5.6, -0.22, levels=3)]
    channels = [drive(modes[0], 0.01), drive(modes[1], 0.02)]
    kitten = [[{"weight": 1, "state": {"c": level}} for level in (0, 4)], {"c": 2}]
    gates: list[Job] = [
        {"from": [{"c": 0}], "to": [{"c": rng.randint(1, 4)}]},
        {"name": rng.choice(["x", "h"]), "modes": ["c"]},
        {"from": [{"q": 0}, {"q": 1}], "to": kitten},
    ]
    return {
        "device": device(modes, [coupling("cross_kerr", "c", "q", -shift)], channels, 0.5),
        "gate": rng.choice(gates),
        "model": {"modes": ["c", "q"], "approximation": "rwa"},
        "duration": ns(rng.uniform(2, 2.6) / shift, 2),
    }


def spin_chain(rng: Random) -> Job:
    count, kind = rng.choice([2, 3, 3, 4]), rng.choice(["zz", "exchange"])
    names, strength = [f"s{k}" for k in range(count)], rng.uniform(0.005, 0.02)
    spins = [spin(name, 5 + 0.04 * k + rng.uniform(0, 0.01)) for k, name in enumerate(names)]
    couplings = [coupling(kind, names[k], names[k + 1], strength) for k in range(count - 1)]
    gates: list[Job] = [{"name": "h"}, {"matrix": fourier(2**count)}]
    gate = rng.choice(gates)
    periods = count if "name" in gate else count * count / 2
    return {
        "device": device(spins, couplings, [drive(mode, 0.15) for mode in spins], 2),
        "gate": gate | {"modes": names},
        "model": {"approximation": "rwa"},
        "duration": ns(rng.uniform(0.6, 0.9) * periods / strength),
        "goal": {"infidelity": rng.choice([1e-3, 1e-4])},
    }


def robust(rng: Random) -> Job:
    """A rotation of a spin or a transmon, or an inversion over a band wider than the drive."""
    kind, strength = rng.choice(["spin", "spin", "transmon", "band"]), rng.uniform(0.02, 0.06)
    mode = transmon("q", 5, -0.25) if kind == "transmon" else spin("q", 5)
    duration = rng.uniform(4, 8) / strength
    gate: Job = {"name": "rx", "angle": f"{rng.uniform(35, 180):.2f} deg", "modes": ["q"]}
    periods, amplitude = 10 ** rng.uniform(-1.3, 0.1), rng.choice([0, rng.uniform(0.5, 8)])
    goal = 1e-3
    if kind == "band":
        gate, goal = {"from": [{"q": 0}], "to": [{"q": 1}]}, 2e-2
        periods, amplitude = rng.uniform(1, 2.5) * strength * duration, 0
    return {
        "device": device([mode], [], [drive(mode, strength)], 1),
        "gate": gate,
        "model": {"approximation": "rwa"},
        "duration": ns(duration),
        "goal": {"infidelity": goal},
        "robust": {"detuning": ghz(periods / duration), "amplitude": f"{amplitude:.2f} %"},
    }


def robust_cnot(rng: Random) -> Job:
    job = cross_resonance(rng)
    detuning = rng.uniform(0.02, 0.05) / float(job["duration"].split()[0])
    job["robust"] = {"detuning": ghz(detuning), "amplitude": rng.choice(["0 %", "0.5 %"])}
    return job | {"goal": {"infidelity": 2e-3, "forbidden_population": 1e-2}}


def shortest(rng: Random) -> Job:
    job = rng.choice([one_qubit, one_qubit, qudit, flux("cz", 0.5**0.5), spin_pair])(rng)
    return job | {"duration": {"shortest": True, "at_most": job["duration"]}}


def spin_pair(rng: Random) -> Job:
    job = spin_chain(rng)
    return job if len(job["device"]["modes"]) == 2 else spin_pair(rng)


def warm(rng: Random) -> Job:
    """A job on a device that has drifted. It starts from the pulse of the job `before` that."""
    before = rng.choice([one_qubit, cross_resonance, cross_resonance, qudit])(rng)
    job = copy.deepcopy(before)
    follows = rng.random() < 0.5
    for mode, channel in zip(job["device"]["modes"], job["device"]["channels"], strict=True):
        mode["frequency"] = ghz(float(mode["frequency"].split()[0]) + rng.uniform(-5e-4, 5e-4))
        channel["carrier"] = mode["frequency"] if follows else channel["carrier"]
        own = channel["drives"][0]
        own["strength"] = ghz(float(own["strength"].split()[0]) * rng.uniform(0.98, 1.02))
    return job | {"before": before}


FAMILIES: dict[str, Callable[[Random], Job]] = {
    "one_qubit": one_qubit,
    "cross_resonance": cross_resonance,
    "flux_cz": flux("cz", 0.5**0.5),
    "flux_iswap": flux("iswap", 0.5),
    "flux_sqrt_iswap": flux("sqrt_iswap", 0.25),
    "coupler": coupler,
    "qudit": qudit,
    "cavity": cavity,
    "spin_chain": spin_chain,
    "robust": robust,
    "robust_cnot": robust_cnot,
    "shortest": shortest,
    "warm": warm,
}


def job_of(family: str, index: int) -> Job:
    return FAMILIES[family](Random(f"{family} {index}"))
