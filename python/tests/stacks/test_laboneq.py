"""Through LabOne Q's compiler and its output simulator. No session is opened."""

import circuit
import numpy as np
import pytest
from laboneq import simple as dsl

import riga_plugin as riga
from riga_plugin.stacks import Wiring
from riga_plugin.stacks.laboneq import section

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

LINES = {"d0": "q0/drive", "d1": "q1/drive", "z0": "q0/flux"}
WIRING = Wiring(LINES, circuit.FRAMES)


def setup_with(drives, modulation=None):
    """The drives on an HDAWG or an SHFSG, and the flux line on an HDAWG."""
    setup = dsl.DeviceSetup("lab")
    setup.add_dataserver(host="127.0.0.1", port=8004)
    setup.add_instruments(dsl.HDAWG("hd", address="dev8001", device_options="HDAWG8/MF/ME/SKW/PC"))
    ports = [[f"SIGOUTS/{k}", f"SIGOUTS/{k + 1}"] for k in (0, 2)]
    if drives == "sg":
        shfsg = dsl.SHFSG("sg", address="dev12001", device_options="SHFSG8")
        setup.add_instruments(shfsg, dsl.PQSC("pqsc", address="dev10001"))
        ports = [f"SGCHANNELS/{k}/OUTPUT" for k in (0, 1)]
    setup.add_connections("hd", dsl.create_connection(to_signal="q0/flux", ports="SIGOUTS/4"))
    for k, port in enumerate(ports):
        setup.add_connections(drives, dsl.create_connection(to_signal=f"q{k}/drive", ports=port))
        setup.logical_signal_by_uid(f"q{k}/drive").calibration = dsl.SignalCalibration(
            oscillator=dsl.Oscillator(f"if{k}", 0.0, modulation or dsl.ModulationType.SOFTWARE),
            local_oscillator=dsl.Oscillator(frequency=5e9) if drives == "sg" else None,
        )
    return setup


def compiled(setup, sections):
    signals = [
        dsl.ExperimentSignal(s, map_to=setup.logical_signal_by_uid(s)) for s in LINES.values()
    ]
    experiment = dsl.Experiment(signals=signals)
    with experiment.acquire_loop_rt(count=1):
        for played in sections:
            # The circuit plays its gates one after another, also where they share no line.
            for line in LINES.values():
                played.reserve(line)
            experiment.add(played)
        with experiment.section():
            for line in LINES.values():
                experiment.delay(line, 40e-9)
    return dsl.compile_experiment(setup, experiment)


@pytest.mark.parametrize("modulation", [dsl.ModulationType.SOFTWARE, dsl.ModulationType.HARDWARE])
@pytest.mark.parametrize(("drives", "rate"), [("hd", 2.4), ("sg", 2)])
def test_the_circuit_plays_as_the_manifests_say(drives, rate, modulation):
    setup = setup_with(drives, modulation)
    sections = [section(pulse, WIRING, setup, **place) for pulse, place in circuit.steps(rate)]
    simulator = dsl.OutputSimulator(compiled(setup, sections))
    played = {}
    for name, line in LINES.items():
        output = setup.logical_signal_by_uid(line).physical_channel
        snippet = simulator.get_snippet(output, start=-1e-6, output_length=3e-6, get_frequency=True)
        # The simulator gives the samples in LabOne Q's sign of Q.
        grid = np.arange(-1000 * rate, 2000 * rate) / rate
        played[name] = np.interp(grid, snippet.time * 1e9, snippet.wave, 0, 0).conj()
    circuit.assert_plays(played, circuit.expected(rate), atol=1e-4)


def test_an_shfsg_is_sent_the_samples_of_a_usual_mixer():
    """LabOne Q conjugates what it uploads to this unit, and its simulator undoes that."""
    setup, pulse = setup_with("sg", dsl.ModulationType.HARDWARE), circuit.gates(2)[0]
    waves = compiled(setup, [section(pulse, WIRING, setup)]).scheduled_experiment.artifacts.waves
    i, q = (wave.samples for _, wave in sorted(waves.items()))
    sent = i + 1j * q
    np.testing.assert_allclose(np.trim_zeros(sent), np.trim_zeros(pulse.waveforms["d0"]), atol=1e-6)


def test_a_wrong_rate_or_signal_is_refused():
    pulse = circuit.gates(2.4)[0]
    with pytest.raises(riga.InputError, match=r"2\.4 GS/s, and its line plays 2 GS/s"):
        section(pulse, WIRING, setup_with("sg"))
    with pytest.raises(riga.InputError, match="no logical signal `drive`"):
        section(pulse, Wiring({"d0": "drive"}), setup_with("hd"))
    mapped = {"drive": "/logical_signal_groups/q0/drive"}
    assert section(pulse, Wiring({"d0": "drive"}), setup_with("hd"), signal_map=mapped).children
