"""Through the reference parser. It plays nothing, so the frames here follow the specification."""

import cmath
import math

import circuit
import numpy as np
import openpulse
import pytest
from openpulse import ast

from riga_plugin.stacks import pending_after

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

PENDING = {"q0": 0.7, "q1": -1.9}
START_NS = 37.0


class Player:
    """Runs a program's one gate at `START_NS`. A frame is its port, frequency and phase then."""

    def __init__(self, text):
        self.names, self.envelopes = {}, {}
        *_, cal, self.gate = openpulse.parse(text).statements
        self.run(cal.body)

    def run(self, statements):
        for statement in statements:
            if isinstance(statement, ast.ClassicalDeclaration):
                name, value = statement.identifier.name, statement.init_expression
                assert name not in self.names
                self.names[name] = name if value is None else self.value(value)
            elif not isinstance(statement, ast.QuantumBarrier):
                self.value(statement.expression)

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
        return {"port": port, "hz": hz, "phase": phase + math.tau * hz * START_NS * 1e-9}

    def get_phase(self, frame):
        return frame["phase"]

    def set_phase(self, frame, phase):
        frame["phase"] = phase

    def shift_phase(self, frame, phase):
        frame["phase"] += phase

    def lead(self, frame):
        """Over a carrier that has run freely."""
        return cmath.exp(1j * (frame["phase"] - math.tau * frame["hz"] * START_NS * 1e-9))

    def play(self, frame, samples):
        self.envelopes[frame["port"].removeprefix("port_")] = samples * self.lead(frame)


@pytest.mark.parametrize(
    ("name", "modes", "channels"),
    [
        ("h", ["q1"], ["d1"]),
        ("cnot", ["q0", "q1"], ["d0", "d1", "z0"]),
        ("iswap", ["q0", "q1"], ["d0", "d1", "z0"]),
    ],
)
def test_the_gate_follows_the_manifests_rule_at_any_time(name, modes, channels, tmp_path):
    pulse = circuit.gate(circuit.chip(1), name, modes, channels, 120)
    written = pulse.export("openpulse", tmp_path / "out")
    assert written.notes == ()
    player = Player((written.directory / "gate.qasm").read_text("utf-8"))
    for mode in modes:
        player.shift_phase(player.names[f"frame_{mode}"], -PENDING[mode])
    player.run(player.gate.body)

    assert len(player.gate.qubits) == len(modes) and list(player.envelopes) == channels
    for channel, samples in pulse.waveforms_at(START_NS, PENDING).items():
        envelope = samples if pulse.channels[channel].q_sign == 1 else samples.conj()
        np.testing.assert_allclose(player.envelopes[channel], envelope, atol=1e-9)
    after = pending_after(pulse, START_NS, PENDING)
    for mode in modes:
        left = player.lead(player.names[f"frame_{mode}"])
        assert left == pytest.approx(cmath.exp(-1j * after[mode]), abs=1e-9)


def test_names_stay_text(tmp_path):
    chip = circuit.chip(1)
    chip["channels"][0]["name"] = "0 }; play(x"
    pulse = circuit.gate(chip, "h", ["q0"], ["0 }; play(x"], 40)
    written = pulse.export("openpulse", tmp_path / "out")
    player = Player(written.files["0 }; play(x"][0].read_text("utf-8"))
    player.run(player.gate.body)
    assert list(player.envelopes) == ["0____play_x"]
