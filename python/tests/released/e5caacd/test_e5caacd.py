"""A program that uses what commit e5caacd added to the package. Never edit this file."""

from pathlib import Path

import numpy as np
import pytest

import riga_plugin as riga

DATA = Path(__file__).parents[4] / "tests/released/e5caacd/data"

# Later versions may have more to warn of.
pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")


@pytest.fixture(scope="module")
def client():
    with riga.connect() as connection:
        yield connection


@pytest.fixture(scope="module")
def stored():
    return riga.Pulse.load(DATA / "gates/sx_q0")


def test_a_stored_gate_says_how_to_start_later(stored):
    assert isinstance(stored.start, riga.StartRule) and stored.start.reference == {"d0": "q0"}
    assert stored.frame_hz == {"q0": pytest.approx(4.8e9)} and stored.channels["d0"].q_sign == 1
    turned = stored.waveforms_at(20, {"q0": np.pi / 2})["d0"]
    np.testing.assert_allclose(turned, -1j * stored.waveforms["d0"], atol=1e-6)
    assert isinstance(stored.verification.omitted, riga.Omitted)
    assert isinstance(stored.verification.channels[0], riga.ChannelFigures)


def test_sequences_are_read_and_made(client, stored):
    released = riga.Pulse.load(DATA / "sequence")
    assert client.verify(released, strict=True)
    steps = [stored, riga.Rz({"q0": "30 deg"}), riga.Wait("4 ns"), [DATA / "gates/sx_q0"]]
    made = client.sequence(steps, device=DATA / "chip.yaml", goal={"infidelity": 1e-3})
    for pulse in (released, made, client.sequence(DATA / "sequence.yaml")):
        assert [(gate["step"], gate["start_ns"]) for gate in pulse.schedule] == [(0, 0), (3, 20)]


def test_plain_samples_are_verified_and_started_from(client, stored):
    job = DATA / "gates/sx_q0/job.yaml"
    for samples in (stored.waveforms, DATA / "gates/sx_q0/waveforms"):
        assert client.verify(samples, job=job).infidelity < 1e-7
        assert client.compile(job, warm_start=samples, strict=True).unchanged


def test_a_device_has_typed_lines_and_tunings():
    device = riga.Device.load(DATA / "modes.yaml")
    line = device.channels[0].line
    assert isinstance(device.modes[0].tuning, riga.Tuning) and isinstance(line, riga.Line)
    assert isinstance(line.echoes[0], riga.Echo)
    assert isinstance(line.exponentials[0], riga.Exponential)
    assert riga.Job.load(DATA / "vendors/job.yaml").pulse.minimise == "none"


def test_vendor_files_take_a_trigger_and_an_output(tmp_path):
    pulse = riga.Pulse.load(DATA / "vendors")
    assert pulse.export("zurich", tmp_path / "z", channels=["hd"], trigger="dio").files["hd"]
    assert pulse.export("qblox", tmp_path / "q", channels=["rf"], rf_outputs={"rf": 1}).files["rf"]


def test_a_tuned_gate_is_uploaded_and_a_lab_of_ones_own_tunes_another(stored, tmp_path):
    with riga.mock_device(DATA / "lab.yaml", seed=1) as mock:
        tuned = riga.Pulse.load(DATA / "tuned/sx_q0")
        assert tuned.upload(mock).uncertainty == tuned.verification.uncertainty > 0

        class Own:
            def calibration(self):
                return DATA / "chip.yaml"

            def run(self, experiments):
                assert isinstance(experiments[0], riga.Experiment)
                return mock.run(experiments)

        plan = riga.plan_tuning([stored], shots=1e4)
        assert isinstance(plan, riga.TuningPlan) and plan.shots <= 1e4
        with riga.serve_lab(Own()) as served:
            assert isinstance(served, riga.ServedLab) and served.address
            gates = {"sx": stored}
            tuning = riga.tune(
                gates, served, tmp_path / "out", shots=1e4, goal=1e-2, progress=False
            )
    assert isinstance(tuning, riga.TuningResult) and tuning and tuning.report.is_file()
    assert isinstance(tuning.gates["sx"], riga.TunedGate) and tuning.device.modes[0].name == "q0"
    assert issubclass(riga.TuningError, riga.RigaError)
