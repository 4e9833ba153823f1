"""A bundle simulated anew with QuTiP, from its job.yaml and its CSV files alone.

It shares no code with the compiler or the package. Times are in ns and frequencies in GHz.
"""

import functools
import io
import itertools
import math
from dataclasses import dataclass

import numpy as np
import qutip
import yaml
from circuits import flux_shift, quantity, spectrum
from lines import TAU, Line
from scipy import linalg, special
from scipy.optimize import linear_sum_assignment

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
        self.dims = [model["levels"][m] + job["verify"]["extra_levels"][m] for m in self.modes]
        self.energies, self.operators = {}, {}
        for index, (name, mode) in enumerate(self.modes.items()):
            self.energies[name], operators = spectrum(mode, self.dims[index])
            self.operators[name] = {
                key: qutip.expand_operator(qutip.Qobj(matrix).to("csr"), self.dims, [index])
                for key, matrix in operators.items()
            }
        self.lower = {mode: operators["lower"] for mode, operators in self.operators.items()}
        self.number = {mode: operators["number"] for mode, operators in self.operators.items()}
        self.level = {mode: n.diag().real.round().astype(int) for mode, n in self.number.items()}
        self.couplings = [
            coupling
            for coupling in device.get("couplings", [])
            if set(coupling.get("modes") or coupling["factors"]) <= set(self.modes)
        ]

        # The electronics do not follow the qubit: the frame is that of the nominal device.
        self.frame = self._frame(self._drift({}))
        self.drift = self._drift(detuning or {})
        self.basis = self._basis(self.drift)
        # The solver's frame, as a frequency for each bare state. Any would do: this one is quick.
        ladders = [m for m in self.modes if self.modes[m].get("kind") != "custom"]
        shared = np.mean([self.energies[m][1] for m in ladders] or 0) if self.rwa else 0.0
        self.rotation = sum(
            shared * level if m in ladders else self.energies[m][level]
            for m, level in self.level.items()
        )

        awgs = {awg["name"]: awg for awg in device["awgs"]}
        self.lines = [
            Line(c, awgs[c["awg"]], read_samples(files, c["name"])) for c in self.channels
        ]
        self.start = -max(line.before for line in self.lines)
        self.end = self.duration + max(line.after for line in self.lines)

    def figures(self):
        inputs, goals = self._inputs_and_goals()
        times = np.linspace(self.start, self.end, 40 * self._cycles() + 400)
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
        times = [self.start, self.end]
        during = qutip.coefficient(
            np.array([0.0, 1, 0]), tlist=np.array([self.start - 1, 0, self.duration]), order=0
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
        shortest_hold = min(1 / line.rate for line in self.lines)
        return {**SOLVER, "max_step": shortest_hold, "normalize_output": False}

    def _cycles(self):
        """Of the fastest beat that matters to a population, over the gate."""
        bare = self.drift.diag().real - self.rotation
        beats = [
            np.diff(bare[[i for i in range(len(bare)) if self._alone(i, m)]]) for m in self.modes
        ]
        return int((self.end - self.start) * 2 * max(abs(beat[:3]).max() for beat in beats))

    def _alone(self, state, mode):
        """Whether every other mode is in level 0."""
        return not any(level[state] for other, level in self.level.items() if other != mode)

    def _drift(self, detuning):
        bare = sum(self.energies[m][n] + detuning.get(m, 0) * n for m, n in self.level.items())
        drift = qutip.qdiags(bare, 0, dims=[self.dims, self.dims]).to("csr")
        return sum(map(self._coupling, self.couplings), drift)

    def _coupling(self, coupling):
        kind = "exchange" if self.rwa and coupling["kind"] == "dipole" else coupling["kind"]
        if kind == "product":
            factors = coupling["factors"].items()
            term = math.prod(self.operators[m][name] for m, names in factors for name in names)
        else:
            pairs = {"exchange": ["raise", "lower"], "dipole": "xx", "cross_kerr": ["number"] * 2}
            names = zip(coupling["modes"], pairs.get(kind, "zz"), strict=True)
            term = math.prod(self.operators[mode][name] for mode, name in names)
        if kind == "exchange" or coupling.get("plus_conjugate"):
            term += term.dag()
        return quantity(coupling["strength"]) * term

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
            return {mode: energies[1] for mode, energies in self.energies.items()}
        basis = self._basis(drift)
        energies = (basis.conj().T @ drift.full() @ basis).diagonal().real
        return {m: (self._state({m: 1}) @ energies).real - energies[0] for m in self.modes}

    def _rotated(self, operator, signal=None, carrier=0.0):
        """operator · signal · exp(2πi carrier t) in the solver's frame, as terms."""
        matrix = TAU * operator.full()
        beats = (carrier + self.rotation[:, None] - self.rotation).round(9)
        for beat in np.unique(beats[matrix != 0]):
            part = qutip.Qobj(matrix * (beats == beat), operator.dims).to("csr")
            if beat:
                step = 0.005 / max(abs(beat), 0.01)
                times = np.arange(self.start - 4 * step, self.end + 4 * step, step)
                phasor = qutip.coefficient(np.exp(1j * TAU * beat * times), tlist=times)
                yield [part, phasor if signal is None else signal * phasor]
            else:
                yield part if signal is None else [part, signal]

    def _hamiltonian(self):
        """s(t) = Re[(I + iQ) exp(2πi carrier t)], of which the RWA keeps the half beside a."""
        frame = qutip.qdiags(self.rotation, 0, dims=self.drift.dims)
        terms, fluxes = list(self._rotated(self.drift - frame)), {}
        for channel, line in zip(self.channels, self.lines, strict=True):
            envelope = line.coefficient(self.start, self.end)
            carrier = quantity(channel.get("carrier", 0))
            for drive in (drive for drive in channel["drives"] if drive["mode"] in self.modes):
                strength = (1 + self.amplitude.get(channel["name"], 0)) * quantity(
                    drive["strength"]
                )
                strength *= np.exp(1j * quantity(drive.get("phase", 0)))
                if drive.get("operator") == "flux":
                    fluxes.setdefault(drive["mode"], []).append((strength, line))
                    continue
                half = strength / 2 * self.operators[drive["mode"]][drive.get("operator", "x")]
                if self.rwa and carrier:
                    half = qutip.Qobj(np.triu(half.full(), 1), half.dims)
                terms += self._rotated(half, envelope, carrier)
                terms += self._rotated(half.dag(), envelope.conj(), -carrier)
        return qutip.QobjEvo(terms + list(self._flux_terms(fluxes) if fluxes else ()))

    def _flux_terms(self, fluxes):
        """Each mode's δ·n, and what √(1 + δ/f) adds to its couplings."""
        step = min(line.sigma for lines in fluxes.values() for _, line in lines) / 8
        times, scales = np.arange(self.start - 4 * step, self.end + 4 * step, step), {}
        for name, lines in fluxes.items():
            mode = self.modes[name]
            shift = flux_shift(
                mode, sum((strength * line.at(times)).real for strength, line in lines)
            )
            yield from self._rotated(self.number[name], qutip.coefficient(shift, tlist=times))
            if mode["tuning"].get("scales_couplings"):
                scales[name] = np.sqrt(1 + shift / quantity(mode["frequency"]))
        for coupling in self.couplings:
            if coupling["kind"] in ("exchange", "dipole") and scales.keys() & coupling["modes"]:
                excess = math.prod(scales.get(mode, 1) for mode in coupling["modes"]) - 1
                signal = qutip.coefficient(excess, tlist=times)
                yield from self._rotated(self._coupling(coupling), signal)

    def _state(self, state):
        if isinstance(state, list):
            vector = sum(complex(term["weight"]) * self._state(term["state"]) for term in state)
            return vector / np.linalg.norm(vector)
        factors = map(mode_state, (state.get(mode, 0) for mode in self.modes), self.dims)
        return functools.reduce(np.kron, factors)

    def _inputs_and_goals(self):
        """As the solver sees them: bare, in its rotating frame, at its start and at its end."""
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
            excite = np.eye(len(inputs), k=-self._state({spectator: 1}).argmax())
            inputs, goals = (np.hstack([block, excite @ block]) for block in (inputs, goals))

        # gate = exp(−i Σ φ n) exp(2πi T Σ f n) U, so U is to give the inverse of both on the goals.
        phases = sum(
            (self.z_phases.get(m, 0) - TAU * self.duration * self.frame[m]) * self.level[m]
            for m in self.modes
        )
        goals = self.basis @ (np.exp(1j * phases)[:, None] * goals)

        def idled(states, since, until):
            wait = linalg.expm(-1j * TAU * (until - since) * self.drift.full())
            return np.exp(1j * TAU * self.rotation * until)[:, None] * (wait @ states)

        return idled(self.basis @ inputs, 0, self.start), idled(goals, self.duration, self.end)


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
