"""Batches and gate sets, on a private server and on a public one."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from devices import ROOT, channel, device, sx, transmon
from processes import served

import riga_plugin as riga

STORED = ROOT / "tests/released/e5caacd/data"
NAMES = ["sx_q0", "sx_q1", "x_q0", "x_q1"]


def chip(q0_ghz=4.8):
    modes = [transmon("q0", q0_ghz), transmon("q1", 5.0)]
    return device(modes, [channel("d0", 4.8, q0=150), channel("d1", 5.0, q1=150)])


def batch(*more):
    gates = [{"name": name, "qubits": "all", "duration": "20 ns"} for name in ("sx", "x")]
    return {"device": chip(), "gates": [*gates, *more]}


def statuses(result):
    return [entry.status for entry in result.entries.values()]


def contents(folder, pattern="*"):
    files = (file for file in folder.rglob(pattern) if file.is_file())
    return {file.relative_to(folder): file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def gates(compiler):
    return compiler.batch(batch()).gates


def test_a_public_server_gives_the_command_lines_folder_and_redoes_what_drifted(tmp_path):
    file, ours, theirs = tmp_path / "batch.yaml", tmp_path / "ours", tmp_path / "theirs"
    file.write_text(json.dumps(batch()))
    subprocess.run([riga.binary_path(), "batch", file, "-o", theirs], check=True)
    with served("serve") as address, riga.connect(address) as public:
        seen = []
        first = public.batch(file, ours, progress=lambda entry: seen.append(entry.name))
        assert first.passed and list(first.gates) == sorted(seen) == NAMES
        assert contents(ours, "*.csv") == contents(theirs, "*.csv") != {}
        assert first.index.read_bytes() == (theirs / "index.html").read_bytes()
        second = public.batch(file, theirs, device=chip(4.805))
    assert statuses(second) == ["recompiled", "kept", "recompiled", "kept"]
    assert "2 gates changed" in second.index.read_text("utf-8")
    assert riga.GateSet.load(theirs)["x_q0"].files == second.gates["x_q0"].files


def test_a_batch_carries_on_past_failures(compiler):
    hopeless = {"name": "y", "qubits": ["q1"], "duration": "2 ns"}
    off_grid = {"name": "h", "qubits": ["q0"], "duration": "20.5 ns"}
    result = compiler.batch(batch(hopeless, off_grid))
    assert statuses(result) == ["compiled"] * 4 + ["failed", "error"]
    assert not result.passed and list(result.gates) == NAMES
    with pytest.raises(riga.InputError, match=r"h_q0.*duration"):
        compiler.check(batch(off_grid))


@pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")
def test_nothing_deletes_tuned_samples(compiler, gates, tmp_path):
    folder = shutil.copytree(STORED / "tuned", tmp_path / "tuned")
    samples = (folder / "sx_q0/waveforms/d0.csv").read_bytes()
    with pytest.raises(riga.InputError, match="tuned"):
        gates["sx_q0"].save(folder / "sx_q0", force=True)

    jobs = STORED / "batch.yaml"
    assert statuses(compiler.batch(jobs, folder, device=folder / "device.yaml")) == ["kept"]
    assert riga.GateSet.load(folder)["sx_q0"].verification.uncertainty > 0
    for ghz in (4.81, 4.82):
        moved = riga.Device.load(STORED / "chip.yaml").updated({"modes.q0.frequency": f"{ghz} GHz"})
        assert statuses(compiler.batch(jobs, folder, device=moved)) == ["recompiled"]
        assert samples in contents(folder, "*.csv").values()


def test_a_folder_is_loaded_whole_or_its_damage_is_named(gates, tmp_path):
    with pytest.raises(riga.InputError, match="no folder that is a bundle"):
        riga.GateSet.load(tmp_path)
    with pytest.raises(FileNotFoundError):
        riga.GateSet.load(tmp_path / "absent")
    for name, pulse in gates.items():
        pulse.save(tmp_path / name)
        assert riga.GateSet.load(tmp_path)[name].files == pulse.files
    (tmp_path / "x_q0/waveforms/d0.csv").unlink()
    with pytest.raises(riga.DamagedBundleError, match="x_q0"):
        riga.GateSet.load(tmp_path)


def test_verification_names_the_gates_that_drifted(compiler, gates):
    assert compiler.verify(gates)
    verdicts = compiler.verify(gates, device=chip(4.805), check=False)
    assert not verdicts and [bool(each) for each in verdicts.values()] == [False, True] * 2
    with pytest.raises(riga.VerificationError, match=r"sx_q0: .*; x_q0: ") as caught:
        compiler.verify(gates, device=chip(4.805))
    assert caught.value.pulse is gates


@pytest.mark.filterwarnings("ignore:.*verified with no filter")
def test_an_export_has_each_gates_own_files_or_one_program(gates, tmp_path):
    together = gates.export("qblox", tmp_path / "set")
    alone = gates["x_q1"].export("qblox", tmp_path / "alone")
    assert together.files["x_q1/d1"][0].read_bytes() == alone.files["d1"][0].read_bytes()
    (program,) = gates.export("openpulse", tmp_path / "program").directory.glob("*.qasm")
    assert program.read_text().count("defcal ") == len(gates)
    with pytest.raises(riga.InputError, match="qblox") as caught:
        gates.export("qblocks", tmp_path / "none")
    assert caught.value.field == "format"
    with pytest.raises(riga.InputError, match="cannot name a folder"):
        riga.GateSet({"a/b": gates["x_q0"]}).export("qblox", tmp_path / "none")


def test_a_device_takes_all_the_gates_or_none(gates):
    with riga.mock_device(chip()) as lab:
        assert list(lab.upload(gates)) == NAMES
        assert lab.measure(gate="sx_q0").of({"q0": 1}) == pytest.approx(0.5, abs=0.05)
        assert lab.measure(gate="x_q1").of({"q1": 1}) == pytest.approx(1, abs=0.01)
        lab.drift({"q0": "5 MHz"})
        with pytest.raises(riga.UploadError, match="sx_q0: "):
            gates.upload(lab.address)
        assert lab.uploads_received == 1


class Rack:
    def calibration(self):
        return chip()

    def run(self, experiments):
        return []

    def upload(self, pulse):
        pass


def test_a_served_lab_holds_a_gate_set_only_if_it_can_load_one(gates):
    rack, loaded = Rack(), {}
    with riga.serve_lab(rack) as served, riga.connect_device(served.address) as lab:
        with pytest.raises(riga.UploadError, match="upload_gates"):
            lab.upload(gates)
        assert served.gates == {}
        rack.upload_gates = loaded.update
        assert lab.upload(gates) and list(loaded) == list(served.gates) == NAMES
        np.testing.assert_allclose(lab.waveforms("x_q1")["d1"], gates["x_q1"].waveforms["d1"])
        with pytest.raises(riga.InputError, match="no gate `y_q1`"):
            lab.waveforms("y_q1")
    assert (loaded["x_q1"].duration_ns, loaded["x_q1"].carriers_hz) == (20, {"d1": 5e9})


def test_check_takes_every_kind_of_source(compiler, gates, tmp_path, monkeypatch):
    sources = {
        "a gate of 20 ns": sx(),
        "a gate of 24 ns": riga.Job(riga.Gate("x", ["q0"]), "24 ns", device=STORED / "chip.yaml"),
        "a device": riga.Device.from_dict(chip()),
        "a batch of 4": batch(),
        "a sequence of 40 ns": {"steps": [gates["x_q0"], gates["sx_q0"]]},
        "a sequence": STORED / "sequence.yaml",
    }
    for summary, source in sources.items():
        assert compiler.check(source).summary.startswith(summary)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "job.yaml").write_text("gate: {name: sx, modes: [q0]}\nduration: 20\n")
    with pytest.raises(riga.InputError) as caught:
        compiler.check("job.yaml", device=chip())
    assert (caught.value.file, caught.value.line, caught.value.field) == ("job.yaml", 2, "duration")
