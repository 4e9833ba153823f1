"""Through the reference parser. It plays nothing, so the frames here follow the specification."""

import cmath
import json
import math
import shlex
from dataclasses import dataclass
from pathlib import Path

import closed_loop
import numpy as np
import openpulse
import pytest
import spins
from closed_loop import FLUX, every_case
from openpulse import ast

from riga_plugin.stacks import pending_after

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")


@dataclass
class Frame:
    """`lead` is its phase over a carrier that has run freely, and `ns` its own clock."""

    port: str
    hz: float
    lead: float
    ns: float = 0

    @property
    def phase(self):
        return self.lead + math.tau * self.hz * self.ns * 1e-9


class Player:
    """Runs a program whose ports play 1 GS/s. Only a barrier joins the frames' clocks."""

    def __init__(self, text):
        self.names, self.gates, self.plays = {}, {}, []
        self.run(openpulse.parse(text).statements[1:])

    def run(self, statements):
        for statement in statements:
            match statement:
                case ast.CalibrationStatement():
                    self.run(statement.body)
                case ast.CalibrationDefinition():
                    assert self.signature(statement) not in self.gates
                    self.gates[self.signature(statement)] = statement.body
                case ast.QuantumGate():
                    outer = dict(self.names)
                    self.run(self.gates[self.signature(statement)])
                    self.names = outer
                case ast.ClassicalDeclaration():
                    name, value = statement.identifier.name, statement.init_expression
                    assert name not in self.names
                    self.names[name] = name if value is None else self.value(value)
                case ast.QuantumBarrier():
                    frames = [self.value(frame) for frame in statement.qubits]
                    end = max(frame.ns for frame in frames)
                    for frame in frames:
                        frame.ns = end
                case ast.DelayInstruction():
                    assert statement.duration.unit.name == "ns"
                    self.value(*statement.qubits).ns += statement.duration.value
                case _:
                    self.value(statement.expression)

    @staticmethod
    def signature(gate):
        return gate.name.name, *(qubit.name for qubit in gate.qubits)

    def value(self, node):
        match node:
            case ast.FloatLiteral():
                return node.value
            case ast.ImaginaryLiteral():
                return 1j * node.value
            case ast.Identifier():
                return self.names[node.name]
            case ast.ArrayLiteral():
                return np.array([self.value(value) for value in node.values])
            case ast.UnaryExpression(op=op) if op.name == "-":
                return -self.value(node.expression)
            case ast.BinaryExpression(op=op):
                return self.value(node.lhs) + {"+": 1, "-": -1}[op.name] * self.value(node.rhs)
        return getattr(self, node.name.name)(*map(self.value, node.arguments))

    def newframe(self, port, hz, phase):
        return Frame(port.removeprefix("port_"), hz, phase)

    def get_phase(self, frame):
        return frame.phase

    def set_phase(self, frame, phase):
        frame.lead += phase - frame.phase

    def shift_phase(self, frame, phase):
        frame.lead += phase

    def play(self, frame, samples):
        self.plays.append((frame.port, round(frame.ns), samples * cmath.exp(1j * frame.lead)))
        frame.ns += len(samples)

    def envelopes(self):
        played = {port: np.zeros(1000, complex) for port, _, _ in self.plays}
        for port, start, samples in self.plays:
            played[port][start : start + len(samples)] += samples
        return played


def compile_gates(chip, virtual_z, **keys):
    """From IBM's files, as its devices ran OpenPulse."""
    variables = {}
    for k, hz in enumerate(chip.frequencies):
        values = {"wq": hz, "delta": chip.anharmonicity, "omegad": 81e6 + k * 1e6}
        variables |= {f"{name}{k}": math.tau * value for name, value in values.items()}
    backend = {"backend_name": "lab", "n_qubits": 2, "dt": 1, "hamiltonian": {"vars": variables}}
    Path("lab").mkdir()
    Path("lab/conf.json").write_text(json.dumps(backend), "utf-8")
    curve = f"q1=0GHz,{closed_loop.FLUX_CURVE_GHZ}GHz"
    closed_loop.compile_gates(chip, virtual_z, "--bandwidth=400MHz", "--flux-curve", curve, **keys)


def assert_plays_the_circuit(chip, definitions):
    calls = closed_loop.block("export.md", "OpenPulse", "qasm").replace("cz", chip.gate)
    played = Player(definitions + calls).envelopes()
    closed_loop.assert_plays_the_circuit(chip, played, dict.fromkeys(played, 1))


def exported_set():
    _, *words = shlex.split(closed_loop.block("export.md", "OpenPulse", "sh"))
    closed_loop.cli(*words)
    return Path(words[-1], "gate.qasm").read_text("utf-8")


@every_case
def test_the_docs_play_the_circuit(chip, virtual_z):
    compile_gates(chip, virtual_z)
    assert_plays_the_circuit(chip, exported_set())


@pytest.mark.parametrize("delay_ns", [14, -14])
def test_so_they_do_where_the_flux_line_is_late_or_early(delay_ns):
    compile_gates(FLUX, True, flux_delay_ns=delay_ns)
    assert_plays_the_circuit(FLUX, exported_set())


def test_python_exports_the_same_program():
    compile_gates(FLUX, True)
    exec(closed_loop.block("export.md", "OpenPulse", "python"), {})
    from_python = Path("qasm").rename("from_python") / "gate.qasm"
    assert from_python.read_text("utf-8") == exported_set()


def test_separate_exports_join_once_their_repeated_declarations_are_dropped():
    compile_gates(FLUX, True)
    joined = []
    for name in ("sx_q1", "cz_q0_q1", "sx_q0"):
        closed_loop.cli("export", f"gates/{name}", "--format", "openpulse", "--out", name)
        for line in Path(name, "gate.qasm").read_text("utf-8").splitlines():
            is_shared = line.strip().startswith(("OPENQASM", "defcalgrammar", "port ", "frame "))
            if not (is_shared and line in joined):
                joined.append(line)
    assert_plays_the_circuit(FLUX, "\n".join(joined))


def exported(pulse):
    written = pulse.export("openpulse", "out")
    return Player((written.directory / "gate.qasm").read_text("utf-8")), written.notes


@pytest.mark.parametrize(
    ("name", "modes", "channels"),
    [
        ("h", ["q1"], ["d1"]),
        ("cnot", ["q1", "q0"], ["d0", "d1", "z0"]),
        ("iswap", ["q0", "q1"], ["d0", "d1", "z0"]),
    ],
)
def test_the_gate_follows_the_manifests_rule_at_any_time(name, modes, channels):
    start_ns, pending = 37, {"q0": 0.7, "q1": -1.9}
    pulse = spins.gate(spins.chip(1), name, modes, channels, 120)
    player, notes = exported(pulse)
    frames = {mode: player.names[f"frame_{mode}"] for mode in modes}
    for mode, frame in frames.items():
        frame.ns, frame.lead = start_ns, -pending[mode]
    signature = ("_".join(["riga", name, *modes]), *(f"${mode[1]}" for mode in modes))
    player.run(player.gates[signature])

    assert notes == () and [port for port, _, _ in player.plays] == channels
    expected = pulse.waveforms_at(start_ns, pending)
    for port, start, envelope in player.plays:
        samples = expected[port] if pulse.channels[port].q_sign == 1 else expected[port].conj()
        assert start == start_ns
        np.testing.assert_allclose(envelope, samples, atol=1e-6)
    after = pending_after(pulse, start_ns, pending)
    for mode, frame in frames.items():
        assert frame.ns == start_ns + 120
        assert cmath.exp(1j * frame.lead) == pytest.approx(cmath.exp(-1j * after[mode]), abs=1e-6)


def test_names_stay_text():
    chip = spins.chip(1)
    chip["channels"][0]["name"] = "0 }; play(x"
    player, _ = exported(spins.gate(chip, "h", ["q0"], ["0 }; play(x"], 40))
    player.run(*player.gates.values())
    assert list(player.envelopes()) == ["0____play_x"]
