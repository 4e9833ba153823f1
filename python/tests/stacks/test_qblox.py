"""Through qblox-scheduler's compiler, and then q1simulator. No cluster is connected."""

import json
import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import closed_loop
import numpy as np
import pytest
import spins
from closed_loop import every_case
from q1simulator import Q1Simulator
from qblox_scheduler import ClockResource, QuantumDevice, Schedule
from qblox_scheduler.backends import SerialCompiler
from qblox_scheduler.operations.pulse_factories import rxy_drag_pulse

import riga_plugin as riga
from riga_plugin.stacks import Wiring
from riga_plugin.stacks.qblox import schedule

pytestmark = [
    pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning"),
]

OUTPUTS = {(2, "complex_output_0"): "d0", (2, "complex_output_1"): "d1", (4, "real_output_0"): "z1"}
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
            ["cluster.module4.real_output_0", "q1:fl"],
        ]
    },
}


def sequences(played):
    """By channel, the Q1ASM and the waveforms of those that play."""
    lab = QuantumDevice("lab", hardware_config=HARDWARE)
    done = SerialCompiler("compiler").compile(played, config=lab.generate_compilation_config())
    modules = done.compiled_instructions["cluster"]
    found = {}
    for (module, output), name in OUTPUTS.items():
        sequencers = modules.get(f"cluster_module{module}", {}).get("sequencers", {}).values()
        for sequencer in sequencers:
            if sequencer.channel_name == output:
                found[name] = sequencer.sequence
    return found


def save_device(chip):
    """As qblox-scheduler's own example of a device file has it."""
    elements = {
        f"q{k}": {
            "rxy": {"amp180": 0.37 + k / 50, "beta": 0, "duration": 40e-9},
            "clock_freqs": {"f01": hz, "f12": hz + chip.anharmonicity},
        }
        for k, hz in enumerate(chip.frequencies)
    }
    Path("lab").mkdir()
    Path("lab/device.json").write_text(json.dumps({"name": "lab", "elements": elements}), "utf-8")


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


@every_case
def test_the_docs_play_the_circuit(chip, virtual_z):
    save_device(chip)
    curve = f"q1=0GHz,{closed_loop.FLUX_CURVE_GHZ}GHz"
    closed_loop.compile_gates(chip, virtual_z, "--awg", "qcm-rf", "--flux-curve", curve)

    own = Schedule("pi")
    own.add_resource(ClockResource("q0.01", chip.frequencies[0]))
    own.add(rxy_drag_pulse(0.37, 0, 180, 0, "q0:mw", 40e-9, "q0.01"))
    closed_loop.assert_is_pi_pulse(rendered(sequences(own)["d0"], True), 1)

    frequencies = dict(zip(["q0", "q1"], chip.frequencies, strict=True))
    made = closed_loop.follow_docs(chip, "qblox-scheduler", frequencies=frequencies)
    compiled = sequences(made["played"])
    played = {name: rendered(sequence, name != "z1") for name, sequence in compiled.items()}
    first = np.flatnonzero(abs(made["sx0"].waveforms["d0"]) > 1e-3)[0]
    start = np.flatnonzero(abs(played["d0"]) > 1e-3)[0] - first
    played = {name: envelope[start:] for name, envelope in played.items()}
    closed_loop.assert_plays_the_circuit(chip, played, dict.fromkeys(played, 1))


def test_an_export_plays_its_samples_behind_its_preamble(tmp_path):
    pulse = spins.gate(spins.chip(1), "h", ["q0"], ["d0"], 40)
    written = pulse.export("qblox", tmp_path / "out", awg="qcm-rf", rf_outputs={"d0": 1})
    played = np.trim_zeros(rendered(str(written.files["d0"][0]), True))
    np.testing.assert_allclose(played, np.trim_zeros(pulse.waveforms["d0"]), atol=2e-4)


def test_a_wrong_rate_is_refused():
    pulse = spins.gate(spins.chip(2), "h", ["q0"], ["d0"], 40)
    with pytest.raises(riga.InputError, match="2 GS/s, and its line plays 1 GS/s"):
        schedule(pulse, Wiring({"d0": ("q0:mw", "q0.01")}))
