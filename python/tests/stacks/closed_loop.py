"""From a lab's calibration to what its stack plays, with the docs' own code in between."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from devices import ROOT

import riga_plugin as riga
from riga_plugin._binary import binary_path

# Lengths that no sequencer's clock divides, in ns.
SX_NS = 25
SX = np.array([[1, -1j], [-1j, 1]]) / 2**0.5
# Of q1, for a pulse of full scale.
FLUX_CURVE_GHZ = -2.4


@dataclass(frozen=True)
class Chip:
    """Two transmons, and the gate between them. Frequencies are in Hz."""

    section: str
    frequencies: tuple[float, float]
    anharmonicity: float
    coupling: str
    gate: str
    matrix: tuple
    ns: int
    channels: tuple[str, ...]


CZ, CNOT = tuple(np.diag([1, 1, 1, -1])), tuple(np.eye(4)[[0, 1, 3, 2]])
FLUX = Chip("A circuit", (4.8e9, 5.55e9), -223e6, "11MHz", "cz", CZ, 65, ("z1",))
CROSS_RESONANCE = Chip(
    "Gates that depend on their start",
    (5.06e9, 4.93e9),
    -311e6,
    "3MHz",
    "cnot",
    CNOT,
    205,
    ("d0", "d1"),
)
every_case = pytest.mark.parametrize(
    ("chip", "virtual_z"),
    [
        pytest.param(chip, virtual_z, id=f"{chip.gate}-{'virtual_z' if virtual_z else 'plain'}")
        for chip in (FLUX, CROSS_RESONANCE)
        for virtual_z in (True, False)
    ],
)


def cli(*words):
    done = subprocess.run([binary_path(), *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def block(page, section, language):
    text = (ROOT / "docs" / page).read_text("utf-8").split(f"\n## {section}\n")[1]
    return re.search(rf"^```{language}\n(.*?)^```", text, re.M | re.S)[1]


def compile_gates(chip, virtual_z, *flags, flux_delay_ns=0):
    """From the calibration in `lab`, gives `chip.yaml` and the folder `gates`."""
    cli("import", "lab", "--out", "chip.yaml", "--coupling", f"q0,q1={chip.coupling}", *flags)
    if flux_delay_ns:
        text = Path("chip.yaml").read_text("utf-8")
        delayed = f"{{name: z1, line: {{delay: {flux_delay_ns} ns}},"
        assert "{name: z1," in text
        Path("chip.yaml").write_text(text.replace("{name: z1,", delayed), "utf-8")

    def sx(k):
        # Left free, the phase would be too small for its sign to matter.
        gate = {"z_phases": {f"q{k}": f"{0.7 + k} rad"}} if virtual_z else {}
        item = {"name": "sx", "qubits": [f"q{k}"], "gate": gate, "duration": f"{SX_NS} ns"}
        return item | {"model": {"channels": [f"d{k}"]}, "goal": {"infidelity": 1e-5}}

    pair = {"name": chip.gate, "pairs": [["q0", "q1"]], "gate": {"virtual_z": virtual_z}}
    pair |= {"duration": f"{chip.ns} ns", "model": {"channels": chip.channels}}
    batch = {"device": "chip.yaml", "goal": {"infidelity": 1e-3}, "gates": [sx(0), sx(1), pair]}
    Path("gates.yaml").write_text(json.dumps(batch), "utf-8")
    cli("batch", "gates.yaml", "--out", "gates")


def follow_docs(chip, stack, **yours):
    """Runs the chip's circuit and the stack's example, given only what the page calls yours."""
    for section in (chip.section, stack):
        exec(block("stacks.md", section, "python"), yours)
    return yours


def assert_is_pi_pulse(envelope, rate):
    """The lab's own on q0, in full scales, must turn the imported qubit by 180°."""
    number, unit = riga.Device.load("chip.yaml").channels[0].drives[0].strength.split()
    assert unit == "MHz"
    assert float(number) * 1e-3 * abs(np.sum(envelope)) / rate == pytest.approx(0.5, rel=2e-3)


def infidelity(chip, played, rates):
    """Of each channel's envelope, I cos − Q sin from the circuit's start. `rates` are in GS/s."""
    ns = 5 * np.ceil(
        max(np.flatnonzero(z).max(initial=0) / rates[c] for c, z in played.items()) / 5
    )
    ns, samples = ns + 5, []
    for name, envelope in played.items():
        length = round(ns * rates[name])
        envelope = np.pad(envelope, (0, length))[:length]
        np.save(f"{name}.npy", envelope.real if name == "z1" else envelope.astype(complex))
        samples += ["--samples", f"{name}.npy"]
    matrix = np.kron(SX, SX) @ chip.matrix @ np.kron(SX, SX)
    rows = [[f"{z.real:.12f}{z.imag:+.12f}j" for z in row] for row in matrix]
    job = {
        "device": "chip.yaml",
        # Only the phases that are left at the very end are free.
        "gate": {"modes": ["q0", "q1"], "matrix": rows, "virtual_z": True},
        "duration": f"{ns} ns",
        "model": {"channels": list(played), "approximation": "none"},
    }
    Path("circuit.yaml").write_text(json.dumps(job), "utf-8")
    words = [binary_path(), "verify", "circuit.yaml", *samples, "--json"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)["infidelity"]


def assert_plays_the_circuit(chip, played, rates):
    found = infidelity(chip, played, rates)
    print(f"infidelity {found:.2e}")
    assert found < 5e-3
