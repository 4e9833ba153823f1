"""Any valid small device gives a pass that QuTiP confirms, or if out of reach an honest failure."""

import numpy as np
import pytest
from devices import awg, channel, coupling, device, job, spin, transmon
from scipy.stats import unitary_group
from simulation import confirm, quantity, read_samples

CASES = 24


def random_job(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def between(low, high):
        return round(float(rng.uniform(low, high)), 4)

    names = pick(["a"], ["a"], ["a", "b"])
    first = between(4, 6)
    modes, awgs, channels = [], [], []
    for name, ghz in zip(names, [first, round(first + between(0.06, 0.2), 4)], strict=False):
        anharmonicity = f"{between(-350, -260)} MHz"
        modes.append(
            pick(spin(name, ghz), transmon(name, ghz, pick(3, 4), anharmonicity=anharmonicity))
        )
        bandwidth = pick({}, {"bandwidth": f"{between(150, 700)} MHz"})
        sizes = {"bits": pick(8, 12, 16), "granularity": pick(1, 4, 16)}
        awgs.append(awg(name, pick(1, 1.5, 2.5), **bandwidth, **sizes))
        keys = {
            "q_sign": pick(1, -1),
            "limit": between(0.3, 1),
            "bound": pick("modulus", "quadrature"),
        }
        drives = {name: pick(between(5, 40), between(80, 250), between(80, 250))}
        drives |= {other: between(-8, 8) for other in names if other != name}
        channels.append(
            channel(f"d{name}", round(ghz + between(-0.02, 0.02), 4), name, keys, **drives)
        )
    kind = pick("exchange", "dipole", "cross_kerr")
    couplings = [coupling(kind, "a", "b", between(1, 12))] if len(names) == 2 else []

    gate = pick(
        {"name": pick("x", "h", "sx"), "modes": names},
        {"name": pick("rx", "ry", "rz"), "angle": f"{between(-180, 180)} deg", "modes": ["a"]},
        {"matrix": unitary_group.rvs(2, random_state=rng), "modes": ["a"]},
    )
    gate |= {"basis": pick("dressed", "bare"), "frame": pick("qubits", "lab")}
    return job(
        device(modes, channels, couplings, awgs),
        gate | {"virtual_z": pick(False, False, True)},
        2 * rng.integers(5, 25),
        model={"modes": names},
        goal={"infidelity": pick(1e-3, 1e-4), "forbidden_population": pick(1e-3, 1e-2)},
        pulse={"window": pick("hann", "flat_top", "none"), "seed": seed},
        verify={"extra_levels": pick(1, 2)},
    )


def is_reachable(asked):
    """Each channel could turn its qubit a whole turn, and so by π under any window."""
    rates = [
        quantity(line["drives"][0]["strength"]) * line["limit"]
        for line in asked["device"]["channels"]
    ]
    return min(rates) * quantity(asked["duration"]) >= 1


def test_both_kinds_of_job_are_drawn():
    assert CASES / 2 <= sum(is_reachable(random_job(seed)) for seed in range(CASES)) < CASES - 3


@pytest.mark.parametrize("seed", range(CASES))
def test_a_reachable_job_passes_and_every_verdict_is_true(compiler, seed):
    asked = random_job(seed)
    must_pass = is_reachable(asked)
    pulse = compiler.compile(asked, time_limit=None if must_pass else 3, check=must_pass)
    found, goal = confirm(pulse), asked["goal"]
    worst = max(
        found.infidelity / goal["infidelity"],
        found.forbidden_population / goal["forbidden_population"],
    )
    if pulse.verification.passed:
        assert worst <= 1.05
    else:
        assert worst >= 0.95
        assert pulse.verification.reasons

    for line, generator in zip(asked["device"]["channels"], asked["device"]["awgs"], strict=True):
        samples = read_samples(pulse.files, line["name"])
        quadratures = np.concatenate([samples.real, samples.imag])
        assert abs(samples if line["bound"] == "modulus" else quadratures).max() <= line["limit"]
        codes = quadratures * (2 ** (generator["bits"] - 1) - 1)
        assert abs(codes - codes.round()).max() < 1e-3
        assert len(samples) % generator["granularity"] == 0
