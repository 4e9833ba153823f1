"""Through qblox-scheduler's compiler, and then q1simulator. No cluster is connected."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import circuit
import numpy as np
import pytest
from q1simulator import Q1Simulator
from qblox_scheduler import ClockResource, QuantumDevice, Schedule
from qblox_scheduler.backends import SerialCompiler

import riga_plugin as riga
from riga_plugin.stacks import Wiring
from riga_plugin.stacks.qblox import schedule

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

LINES = {"d0": ("q0:mw", "q0.01"), "d1": ("q1:mw", "q1.01"), "z0": ("q0:fl", "cl0.baseband")}
WIRING = Wiring(LINES, circuit.FRAMES)
HARDWARE = {
    "config_type": "QbloxHardwareCompilationConfig",
    "hardware_description": {
        "cluster": {
            "instrument_type": "Cluster",
            "ref": "internal",
            "modules": {"2": {"instrument_type": "QCM_RF"}, "4": {"instrument_type": "QCM"}},
        }
    },
    "hardware_options": {
        "modulation_frequencies": {f"q{k}:mw-q{k}.01": {"interm_freq": 0.0} for k in (0, 1)}
    },
    "connectivity": {
        "graph": [
            ["cluster.module2.complex_output_0", "q0:mw"],
            ["cluster.module2.complex_output_1", "q1:mw"],
            ["cluster.module4.real_output_0", "q0:fl"],
        ]
    },
}


def sequences(gates):
    """Each channel's Q1ASM and waveforms."""
    whole = Schedule("circuit")
    for gate in gates:
        whole.add(gate)
    whole.add_resource(ClockResource("q0.01", 5e9))
    whole.add_resource(ClockResource("q1.01", 5.11e9))
    lab = QuantumDevice("lab", hardware_config=HARDWARE)
    done = SerialCompiler("compiler").compile(whole, config=lab.generate_compilation_config())
    modules = done.compiled_instructions["cluster"]
    rf, flux = (list(modules[f"cluster_module{k}"]["sequencers"].values()) for k in (2, 4))
    return {name: found.sequence for name, found in zip(LINES, [*rf, *flux], strict=True)}


def rendered(sequence, modulated):
    """I + iQ in full scales, as a QCM plays it with its oscillator at 0 Hz."""
    simulator = Q1Simulator("simulator", sim_type="QCM")
    try:
        sequencer = simulator.sequencers[0]
        sequencer.sync_en(True)
        sequencer.connect_out0("I")
        sequencer.connect_out1("Q")
        sequencer.mod_en_awg(modulated)
        sequencer.nco_freq(0)
        sequencer.sequence(sequence)
        simulator.arm_sequencer(0)
        simulator.start_sequencer()
        assert not simulator.get_sequencer_status(0, timeout=1).err_flags
        output = simulator.get_output()
        volts = output["sequencer0-I"].data + 1j * output["sequencer0-Q"].data
    finally:
        simulator.close()
    return np.pad(volts / 2.5 * (2**0.5 if modulated else 1), (0, 1000 - len(volts)))


def test_the_circuit_plays_as_the_manifests_say():
    compiled = sequences([schedule(pulse, WIRING, **place) for pulse, place in circuit.steps(1)])
    played = {name: rendered(sequence, name != "z0") for name, sequence in compiled.items()}
    circuit.assert_plays(played, circuit.expected(1), atol=2e-4)


def test_an_export_plays_its_samples_behind_its_preamble(tmp_path):
    pulse = circuit.gates(1)[0]
    written = pulse.export("qblox", tmp_path / "out", awg="qcm-rf", rf_outputs={"d0": 1})
    played = np.trim_zeros(rendered(str(written.files["d0"][0]), True))
    np.testing.assert_allclose(played, np.trim_zeros(pulse.waveforms["d0"]), atol=2e-4)


def test_a_wrong_rate_is_refused():
    pulse = circuit.gate(circuit.chip(2), "h", ["q0"], ["d0"], 40)
    with pytest.raises(riga.InputError, match="2 GS/s, and its line plays 1 GS/s"):
        schedule(pulse, WIRING)
