"""A bundle simulated anew with QuTiP, from its job.yaml and its CSV files alone.

It shares no code with the compiler or the package. Times are in ns and frequencies in GHz.
"""

import functools
import io
import itertools
from dataclasses import dataclass

import numpy as np
import qutip
import yaml
from scipy import linalg, special
from scipy.optimize import linear_sum_assignment

TAU = 2 * np.pi
UNITS = {
    **{"GHz": 1, "MHz": 1e-3, "kHz": 1e-6, "Hz": 1e-9, "GS/s": 1, "MS/s": 1e-3},
    **{"ps": 1e-3, "ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9},
    **{"rad": 1, "deg": np.pi / 180, "%": 0.01},
}
X, Y, Z = (pauli().full() for pauli in (qutip.sigmax, qutip.sigmay, qutip.sigmaz))
GATES = {
    "i": np.eye(2),
    "x": X,
    "y": Y,
    "h": (X + Z) / np.sqrt(2),
    "sx": linalg.sqrtm(X),
    "cnot": linalg.block_diag(np.eye(2), X),
    "cz": np.diag([1, 1, 1, -1]),
    "iswap": linalg.block_diag(1, 1j * X, 1),
}
AXES = {"rx": X, "ry": Y, "rz": Z}
SOLVER = {"method": "vern7", "atol": 1e-10, "rtol": 1e-9, "nsteps": 10**7}


def quantity(text):
    number, unit = text.split()
    return float(number) * UNITS[unit]


@dataclass
class Figures:
    infidelity: float
    forbidden_population: float
    leakage: float


def read_samples(files, channel):
    columns = np.loadtxt(io.BytesIO(files[f"waveforms/{channel}.csv"]), delimiter=",", ndmin=2)
    return columns @ [1, 1j][: columns.shape[1]]


class Simulation:
    """`detuning` (GHz, by mode) and `amplitude` (relative, by channel) move the device only."""

    def __init__(self, files, detuning=None, amplitude=None, z_phases=None):
        self.files = files
        self.job = job = yaml.safe_load(files["job.yaml"])
        self.duration = quantity(job["duration"])
        self.rwa = job["verify"]["approximation"] == "rwa"
        self.amplitude = amplitude or {}
        self.z_phases = z_phases or {}

        device, model = job["device"], job["model"]
        self.modes = {m["name"]: m for m in device["modes"] if m["name"] in model["modes"]}
        self.channels = [c for c in device["channels"] if c["name"] in model["channels"]]
        self.awgs = {awg["name"]: awg for awg in device["awgs"]}
        self.dims = [model["levels"][m] + job["verify"]["extra_levels"][m] for m in self.modes]
        self.lower = {
            mode: qutip.expand_operator(qutip.destroy(levels), self.dims, [index])
            for index, (mode, levels) in enumerate(zip(self.modes, self.dims, strict=True))
        }
        self.number = {mode: a.dag() * a for mode, a in self.lower.items()}
        self.level = {mode: n.diag().real.round() for mode, n in self.number.items()}

        # The electronics do not follow the qubit: the frame is that of the nominal device.
        self.frame = self._frame(self._drift({}))
        drift = self._drift(detuning or {})
        self.basis = self._basis(drift)
        # Under the RWA the drift keeps the number of excitations, so all may rotate as one.
        frequencies = [quantity(mode["frequency"]) for mode in self.modes.values()]
        self.rotation = np.mean(frequencies) if self.rwa else 0.0
        self.drift = TAU * (drift - self.rotation * sum(self.number.values()))
        self.margin = 6 * max(self._sigma(channel) for channel in self.channels)

    def figures(self):
        inputs, goals = self._inputs_and_goals()
        start, end = -self.margin, self.duration + self.margin
        times = np.linspace(start, end, 40 * self._cycles() + 400)
        solver = qutip.SESolver(self._hamiltonian(), options=self._options())
        forbidden_from = self.job["verify"]["forbidden_from"]
        forbidden = np.any([self.level[m] >= forbidden_from[m] for m in self.modes], axis=0)

        outputs, peak = [], 0.0
        for state in inputs.T:
            states = solver.run(qutip.Qobj(state, [self.dims, [1]]), times).states
            path = np.hstack([state.full() for state in states])
            peak = max(peak, (abs(path[forbidden]) ** 2).sum(axis=0).max())
            outputs.append(path[:, -1])
        overlap = goals.conj().T @ np.transpose(outputs)
        count = len(overlap)
        return Figures(
            infidelity=1 - abs(np.trace(overlap) / count) ** 2,
            forbidden_population=peak,
            leakage=1 - np.linalg.norm(overlap) ** 2 / count,
        )

    def average_gate_error(self):
        """1 − ∫ ⟨ψ|G† Λ(|ψ⟩⟨ψ|) G|ψ⟩ dψ under the Lindblad equation, which acts during the gate."""
        inputs, goals = self._inputs_and_goals()
        times = [-self.margin, self.duration + self.margin]
        during = qutip.coefficient(
            np.array([0.0, 1, 0]), tlist=np.array([-1 - self.margin, 0, self.duration]), order=0
        )
        jumps = []
        for name, mode in self.modes.items():
            decay = 1 / quantity(mode["t1"])
            dephasing = 1 / quantity(mode["t2"]) - decay / 2
            jumps.append(qutip.QobjEvo([np.sqrt(decay) * self.lower[name], during]))
            jumps.append(qutip.QobjEvo([np.sqrt(2 * dephasing) * self.number[name], during]))

        hamiltonian, count, total = self._hamiltonian(), inputs.shape[1], 0.0
        for j, k in itertools.combinations_with_replacement(range(count), 2):
            unit = qutip.Qobj(np.outer(inputs[:, j], inputs[:, k].conj()), [self.dims, self.dims])
            image = qutip.mesolve(hamiltonian, unit, times, jumps, options=self._options())
            block = goals.conj().T @ image.final_state.full() @ goals
            # The term of (k, j) is the conjugate.
            total += (block[j, j] + np.trace(block) if j == k else 2 * block[j, k]).real
        return 1 - total / (count * (count + 1))

    def _options(self):
        shortest_hold = min(1 / self._rate(channel) for channel in self.channels)
        return {**SOLVER, "max_step": shortest_hold, "normalize_output": False}

    def _cycles(self):
        """Of the fastest beat that matters to a population, over the gate."""
        anharmonicities = [quantity(m.get("anharmonicity", "0 Hz")) for m in self.modes.values()]
        frequencies = [quantity(mode["frequency"]) - self.rotation for mode in self.modes.values()]
        return int(self.duration * 2 * (max(np.abs(anharmonicities)) + max(np.abs(frequencies))))

    def _drift(self, detuning):
        drift = 0
        for name, mode in self.modes.items():
            n = self.number[name]
            drift += (quantity(mode["frequency"]) + detuning.get(name, 0)) * n
            drift += quantity(mode.get("anharmonicity", "0 Hz")) / 2 * n * (n - 1)
        for coupling in self.job["device"].get("couplings", []):
            if set(coupling["modes"]) <= set(self.modes):
                a, b = (self.lower[mode] for mode in coupling["modes"])
                exchange = a.dag() * b + a * b.dag()
                operators = {
                    "exchange": exchange,
                    "dipole": exchange if self.rwa else (a + a.dag()) * (b + b.dag()),
                    "cross_kerr": a.dag() * a * b.dag() * b,
                    "zz": (1 - 2 * a.dag() * a) * (1 - 2 * b.dag() * b),
                }
                drift += quantity(coupling["strength"]) * operators[coupling["kind"]]
        return drift

    def _basis(self, drift):
        """Column k is the state labelled by bare state k."""
        if self.job["gate"]["basis"] == "bare":
            return np.eye(drift.shape[0])
        _, vectors = linalg.eigh(drift.full())
        _, nearest = linear_sum_assignment(abs(vectors) ** 2, maximize=True)
        vectors = vectors[:, nearest]
        return vectors * np.exp(-1j * np.angle(vectors.diagonal()))

    def _frame(self, drift):
        frame = self.job["gate"]["frame"]
        if isinstance(frame, dict):
            return {mode: quantity(frame[mode]) for mode in self.modes}
        if frame == "lab":
            return dict.fromkeys(self.modes, 0.0)
        if self.job["gate"]["basis"] == "bare":
            return {name: quantity(mode["frequency"]) for name, mode in self.modes.items()}
        basis = self._basis(drift)
        energies = (basis.conj().T @ drift.full() @ basis).diagonal().real
        return {m: (self._state({m: 1}) @ energies).real - energies[0] for m in self.modes}

    def _rate(self, channel):
        return quantity(self.awgs[channel["awg"]]["sample_rate"])

    def _sigma(self, channel):
        bandwidth = self.awgs[channel["awg"]].get("bandwidth")
        return np.sqrt(np.log(2)) / (TAU * quantity(bandwidth)) if bandwidth else 0.0

    def _envelope(self, channel):
        """I + iQ, held and filtered."""
        samples = read_samples(self.files, channel["name"]).astype(complex)
        samples = samples.real + 1j * channel.get("q_sign", 1) * samples.imag
        edges = np.arange(len(samples) + 1) / self._rate(channel)
        sigma = self._sigma(channel)
        if not sigma:
            held = np.concatenate([[0], samples, [0]])
            return qutip.coefficient(held, tlist=np.append(-1 - self.margin, edges), order=0)
        times = np.arange(-self.margin - sigma, self.duration + self.margin + sigma, sigma / 8)
        jumps = np.diff(samples, prepend=0, append=0)
        return qutip.coefficient(
            special.ndtr((times[:, None] - edges) / sigma) @ jumps, tlist=times
        )

    def _phasor(self, frequency):
        step = 0.005 / max(abs(frequency), 0.01)
        times = np.arange(-self.margin - 4 * step, self.duration + self.margin + 4 * step, step)
        return qutip.coefficient(np.exp(1j * TAU * frequency * times), tlist=times)

    def _hamiltonian(self):
        """s(t) = Re[(I + iQ) exp(2πi carrier t)], of which the RWA keeps the half beside a."""
        terms = [self.drift]
        for channel in self.channels:
            envelope = self._envelope(channel)
            carrier = quantity(channel.get("carrier", "0 Hz"))
            for drive in channel["drives"]:
                if drive["mode"] not in self.modes:
                    continue
                a, frequency = self.lower[drive["mode"]], carrier
                if drive.get("operator", "x") == "number":
                    operator = a.dag() * a
                elif self.rwa:
                    operator, frequency = a, carrier - self.rotation
                else:
                    operator = a + a.dag()
                gain = 1 + self.amplitude.get(channel["name"], 0)
                operator = TAU * gain * quantity(drive["strength"]) / 2 * operator
                signal = envelope * self._phasor(frequency)
                terms += [[operator, signal], [operator.dag(), signal.conj()]]
        return qutip.QobjEvo(terms)

    def _state(self, state):
        if isinstance(state, list):
            vector = sum(complex(term["weight"]) * self._state(term["state"]) for term in state)
            return vector / np.linalg.norm(vector)
        factors = map(mode_state, (state.get(mode, 0) for mode in self.modes), self.dims)
        return functools.reduce(np.kron, factors)

    def _inputs_and_goals(self):
        """As the solver sees them: bare, in its rotating frame, and a margin beyond each end."""
        gate = self.job["gate"]
        if "modes" in gate:
            sizes = gate.get("dimensions", [2] * len(gate["modes"]))
            labels = itertools.product(*map(range, sizes))
            start = end = [dict(zip(gate["modes"], label, strict=True)) for label in labels]
        else:
            start, end = gate["from"], gate.get("to", gate["from"])
        inputs, ends = (np.transpose([self._state(s) for s in states]) for states in (start, end))
        goals = ends @ gate_matrix(gate, len(start))
        for spectator in self.job["model"].get("spectators", []):
            excite = self.lower[spectator].dag().full()
            inputs, goals = (np.hstack([block, excite @ block]) for block in (inputs, goals))

        # gate = exp(−i Σ φ n) exp(2πi T Σ f n) U, so U is to give the inverse of both on the goals.
        phases = sum(
            (self.z_phases.get(m, 0) - TAU * self.duration * self.frame[m]) * self.level[m]
            for m in self.modes
        )
        goals = self.basis @ (np.exp(1j * phases)[:, None] * goals)
        excitations = sum(self.level.values())
        goals = np.exp(1j * TAU * self.rotation * self.duration * excitations)[:, None] * goals
        wait = linalg.expm(-1j * self.margin * self.drift.full())
        return wait.conj().T @ self.basis @ inputs, wait @ goals


def mode_state(value, levels):
    if isinstance(value, int):
        return np.eye(levels)[value]
    n = np.arange(levels)
    vector = complex(value.get("coherent", value.get("cat"))) ** n / np.sqrt(special.factorial(n))
    if "cat" in value:
        vector *= n % value.get("legs", 2) == value.get("residue", 0)
    return vector / np.linalg.norm(vector)


def gate_matrix(gate, size):
    if "matrix" in gate:
        return np.array([[complex(entry) for entry in row] for row in gate["matrix"]])
    if "name" not in gate:
        return np.eye(size)
    name = gate["name"]
    one = linalg.expm(-0.5j * quantity(gate["angle"]) * AXES[name]) if name in AXES else GATES[name]
    matrix = one
    while len(matrix) < size:
        matrix = np.kron(matrix, one)
    return matrix


def confirm(pulse):
    """Asserts that the recorded figures are those of the delivered samples, and returns ours."""
    stated = pulse.manifest["verification"]
    z_phases = (pulse.manifest["z_phases"] or {}).get("radians")
    found = Simulation(pulse.files, z_phases=z_phases).figures()
    for figure, share, goal in [
        ("infidelity", 0.02, "infidelity_goal"),
        ("leakage", 0.02, "infidelity_goal"),
        ("forbidden_population", 0.05, "forbidden_population_goal"),
    ]:
        ours = getattr(found, figure)
        allowed = share * max(ours, stated[goal])
        assert abs(stated[figure] - ours) <= allowed, f"{figure}: {stated[figure]} against {ours}"
    return found
