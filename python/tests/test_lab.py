"""From a calibration file to populations measured on the mock."""

import json
import runpy
import shutil

import numpy as np
import pytest
from devices import MANILA, ROOT, RY90

import riga_plugin as riga

EXAMPLES = ROOT / "examples/python"


@pytest.fixture
def lab():
    with riga.mock_device(MANILA) as mock:
        yield mock


def manual_snippet(index):
    return (
        (ROOT / "docs/python.md").read_text("utf-8").split("```python\n")[1 + index].split("```")[0]
    )


def test_the_manuals_typed_job_passes(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(manual_snippet(1), {"riga": riga})
    assert "robust infidelity" in capsys.readouterr().out


def test_the_ten_lines_of_the_manual_put_an_sx_on_the_mock(tmp_path, monkeypatch, capsys):
    code = manual_snippet(0)
    assert len(code.splitlines()) <= 10
    assert (EXAMPLES / "ten_lines.py").read_text("utf-8").endswith(code)
    shutil.copy(EXAMPLES / "quantify_device.json", tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(EXAMPLES / "ten_lines.py")
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(0.5, abs=5e-3)
    assert riga.Pulse.load("sx_q0").verification.passed


def test_an_import_names_what_the_file_lacks_and_takes_it_as_a_keyword(tmp_path):
    data = json.loads((EXAMPLES / "quantify_device.json").read_text())
    data["data"]["elements"]["q1"]["data"]["clock_freqs"]["f12"] = None
    file = tmp_path / "device.json"
    file.write_text(json.dumps(data))
    with pytest.raises(riga.InputError, match="--anharmonicity"):
        riga.import_calibration(file, awg="qblox-qcm")

    device = riga.import_calibration(
        file,
        awg="qblox-qcm",
        anharmonicity={"q1": "-250 MHz"},
        coupling={("q0", "q1"): "3 MHz"},
        q_sign=-1,
        out=tmp_path / "device.yaml",
    )
    assert [mode.anharmonicity for mode in device.modes] == ["-267.6 MHz", "-250 MHz"]
    assert (device.couplings[0].strength, device.channels[0].q_sign) == ("3 MHz", -1)
    assert riga.Device.load(tmp_path / "device.yaml") == device
    assert len(riga.import_calibration([file], awg="qblox-qcm", qubits=["q0"]).modes) == 1


def test_the_device_holds_the_samples_and_shows_the_gates_populations(compiler, lab):
    gate = riga.Gate("rx", ["q0"], angle="60 deg")
    pulse = compiler.compile(riga.Job(gate, "20 ns", goal=riga.Goal(infidelity=1e-6)), device=lab)
    assert pulse.upload(lab.address).passed
    np.testing.assert_allclose(lab.waveforms()["d0"], pulse.waveforms["d0"], rtol=0, atol=1e-9)
    assert lab.measure().of({"q0": 1}) == pytest.approx(0.25, abs=2e-3)
    assert lab.measure({"q0": 1}).of({"q0": 1}) == pytest.approx(0.75, abs=2e-3)
    with pytest.raises(riga.InputError, match="q9"):
        lab.measure().of({"q9": 1})


def test_a_drifted_device_receives_nothing_until_the_pulse_is_recompiled(compiler, pulse, lab):
    lab.drift(detuning={"q0": "2 MHz"})
    assert not compiler.verify(pulse, device=lab.address, check=False)
    with pytest.raises(riga.UploadError, match="infidelity") as caught:
        pulse.upload(lab)
    assert caught.value.verification.infidelity > 1e-3
    assert (lab.uploads_received, lab.waveforms()) == (0, {})

    lab.upload(compiler.compile(RY90, device=lab.address, warm_start=pulse))
    assert lab.measure().of({"q0": 1}) == pytest.approx(0.5, abs=2e-3)


def test_a_failed_pulse_is_not_uploaded(compiler, lab):
    with pytest.raises(riga.UploadError):
        compiler.compile(RY90, time_limit=0, check=False).upload(lab)
    assert lab.uploads_received == 0


def test_an_upload_that_fails_midway_leaves_the_old_pulse(compiler, pulse, lab, tmp_path):
    both = compiler.compile(riga.Job(riga.Gate("x", ["q0", "q1"]), "30 ns"), device=lab)
    lab.upload(pulse.save(tmp_path))
    lab.fail_uploads(after_channels=1)
    with pytest.raises(riga.UploadError):
        both.upload(lab)
    assert list(lab.waveforms()) == ["d0"]
    lab.fail_uploads(None)
    both.upload(lab)
    assert lab.measure().states[1, 1] == pytest.approx(1, abs=5e-3)


def test_a_mock_that_cannot_start_says_why():
    with pytest.raises(riga.InputError, match=r"modes\[0\]\.frequency"):
        riga.mock_device(riga.Device.load(MANILA).updated({"modes.q0.frequency": 5}))
