"""Each named gate against its matrix in Qiskit's or Cirq's manual."""

import numpy as np
import pytest
from devices import channel, device, job, spin
from scipy import linalg

THETA, PHI = 0.7, 0.4
C, S = np.cos(THETA / 2), -1j * np.sin(THETA / 2)
# As the manuals print them: the first qubit is the least significant.
MATRICES = {
    "sdg": np.diag([1, -1j]),
    "tdg": np.diag([1, np.exp(-0.25j * np.pi)]),
    "sxdg": np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    "ecr": np.array([[0, 1, 0, 1j], [1, 0, -1j, 0], [0, 1j, 0, 1], [-1j, 0, 1, 0]]) / np.sqrt(2),
    "rzx": np.array([[C, 0, S, 0], [0, C, 0, -S], [S, 0, C, 0], [0, -S, 0, C]]),
    "rzz": np.diag(np.exp(-0.5j * THETA * np.array([1, -1, -1, 1]))),
    "cphase": np.diag([1, 1, 1, np.exp(1j * THETA)]),
    "fsim": linalg.block_diag(
        1, np.cos(THETA) * np.eye(2) - 1j * np.sin(THETA) * np.eye(2)[::-1], np.exp(-1j * PHI)
    ),
    "ccx": np.eye(8)[[0, 1, 2, 7, 4, 5, 6, 3]],
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_name_means_its_matrix(compiler, name):
    modes = list("abc"[: len(MATRICES[name]).bit_length() - 1])
    spins = device([spin(m, 5) for m in modes], [channel(f"d{m}", 5, **{m: 90}) for m in modes])
    gate = {"name": name, "modes": modes}
    gate |= {"angle": f"{THETA} rad"} if name in ("rzx", "rzz", "cphase", "fsim") else {}
    gate |= {"phase": f"{PHI} rad"} if name == "fsim" else {}
    named = job(spins, gate, 20)
    written = job(spins, {"matrix": MATRICES[name], "modes": modes[::-1]}, 20)

    # Any other gate would be at another distance from what random samples do.
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, (len(modes), 20, 2)) @ [1, 1j]
    samples = {f"d{mode}": row for mode, row in zip(modes, samples, strict=True)}
    ours, theirs = (compiler.verify(samples, job=j, check=False) for j in (named, written))
    assert ours.infidelity == pytest.approx(theirs.infidelity, abs=1e-9)
    assert ours.infidelity < 0.9999
