"""Through QuAM's configuration, QUA's schema and QUA's own listing. No server is connected."""

import re
from dataclasses import field

import circuit
import numpy as np
import pytest
from qm import QuantumMachinesManager, generate_qua_script, qua
from qm.program._qua_config_schema import load_config
from quam.components import BasicQuam, MWChannel, Qubit, SingleChannel
from quam.components.ports import LFFEMAnalogOutputPort, MWFEMAnalogOutputPort
from quam.core import quam_dataclass

import riga_plugin as riga
from riga_plugin.stacks import Wiring
from riga_plugin.stacks.quam import macro

pytestmark = [
    pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


@quam_dataclass
class Machine(BasicQuam):
    qubits: dict[str, Qubit] = field(default_factory=dict)


def machine_with(**flux_port):
    machine = Machine()
    for k in (0, 1):
        port = MWFEMAnalogOutputPort("con1", 1, k + 1, band=2, upconverter_frequency=5e9)
        machine.channels[f"d{k}"] = MWChannel(opx_output=port, intermediate_frequency=k * 110e6)
    port = LFFEMAnalogOutputPort("con1", 2, 1, **{"upsampling_mode": "pulse"} | flux_port)
    machine.channels["z0"] = SingleChannel(opx_output=port)
    return machine, Wiring(dict(machine.channels), circuit.FRAMES)


def played(config, macros):
    """Each element's envelope, from QUA's listing of the program."""
    with qua.program() as program:
        for gate in macros:
            gate.apply()
            qua.align()
    envelopes = {name: np.zeros(0, complex) for name in config["elements"]}
    turns = dict.fromkeys(envelopes, 0.0)
    statements = r"^ +(play|frame_rotation_2pi|align)\((.*)\)$"
    for statement, text in re.findall(statements, generate_qua_script(program), re.MULTILINE):
        arguments = [argument.strip("\"' ") for argument in text.split(",")]
        if statement == "align":
            end = max(map(len, envelopes.values()))
            envelopes = {name: np.pad(z, (0, end - len(z))) for name, z in envelopes.items()}
        elif statement == "frame_rotation_2pi":
            turns[arguments[1]] += float(arguments[0])
        else:
            operation, element = arguments
            pulse = config["pulses"][config["elements"][element]["operations"][operation]]
            parts = [config["waveforms"][name] for name in pulse["waveforms"].values()]
            assert all(part["max_allowed_error"] == 0 for part in parts)
            samples = np.dot([1, 1j][: len(parts)], [part["samples"] for part in parts])
            assert pulse["length"] == len(samples)
            turned = samples * np.exp(2j * np.pi * turns[element])
            envelopes[element] = np.append(envelopes[element], turned)
    return envelopes


@pytest.mark.parametrize(("mode", "volts"), [("direct", 0.5), ("amplified", 2.5)])
def test_the_circuit_plays_as_the_manifests_say_also_from_a_saved_state(mode, volts, tmp_path):
    machine, wiring = machine_with(output_mode=mode)
    steps = enumerate(circuit.steps(1))
    macros = {f"g{k}": macro(pulse, wiring, f"g{k}", **place) for k, (pulse, place) in steps}
    machine.qubits["q0"] = Qubit(macros=macros)
    machine.save(tmp_path / "state.json")
    saved = Machine.load(tmp_path / "state.json")
    config = saved.generate_config()
    QuantumMachinesManager.set_capabilities_offline()
    load_config(config)

    envelopes = played(config, saved.qubits["q0"].macros.values())
    envelopes["z0"] /= volts
    circuit.assert_plays(envelopes, circuit.expected(1), atol=1e-9)


def test_a_short_gate_is_padded_to_the_controllers_clock():
    machine, wiring = machine_with()
    gate = macro(circuit.gate(circuit.chip(1), "s", ["q0"], ["z0"], 21, False), wiring, "s")
    assert machine.channels["z0"].operations["s"].length == 24
    assert gate.duration == pytest.approx(24e-9)


def test_what_a_port_would_play_otherwise_is_refused_or_warned_of():
    def flux_gate(rate, **awg):
        return circuit.gate(circuit.chip(rate, **awg), "s", ["q0"], ["z0"], 40, virtual_z=False)

    direct = flux_gate(1, model="qm-opx1000")
    refusals = [
        (flux_gate(2), {}, "2 GS/s, and its line plays 1 GS/s"),
        (flux_gate(2), {"sampling_rate": 2e9}, "only at 1 GS/s"),
        (direct, {"output_mode": "amplified"}, r"full scale of 0\.5, and its port has 2\.5"),
    ]
    for pulse, port, why in refusals:
        machine, wiring = machine_with(**port)
        with pytest.raises(riga.InputError, match=why):
            macro(pulse, wiring, "s")
        assert not machine.channels["z0"].operations
    with pytest.raises(riga.InputError, match="needs a SingleChannel"):
        macro(direct, Wiring({"z0": machine.channels["d0"]}), "s")
    with pytest.warns(riga.RigaWarning, match="upsampling_mode"):
        macro(direct, machine_with(upsampling_mode="mw")[1], "s")
