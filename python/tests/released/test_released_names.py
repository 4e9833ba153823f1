"""A program that uses every public name of commit a112f3e. Never edit this file or its data.

`names.txt` has that commit's signatures, in which `=` marks a parameter with a default.
"""

import functools
import importlib
import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest

import riga_plugin as riga

HERE = Path(__file__).parent
DATA = HERE.parents[2] / "tests/released/data"

# Later versions may have more to warn of.
pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")


@pytest.fixture(scope="module")
def client():
    with riga.connect() as connection:
        yield connection


@pytest.fixture(scope="module")
def stored():
    return riga.Pulse.load(DATA / "bundle")


def test_every_released_call_still_binds():
    for module in ("qcodes", "dask"):
        importlib.import_module(f"riga_plugin.{module}")
    for line in (HERE / "names.txt").read_text("utf-8").splitlines():
        name, is_callable, words = line.removesuffix(")").partition("(")
        found = functools.reduce(getattr, name.split("."), riga)
        assert "." in name or name in riga.__all__
        if not is_callable:
            continue
        signature = inspect.signature(found)
        by_place = [word.rstrip("=") for word in words.partition("*")[0].split()]
        assert list(signature.parameters)[: len(by_place)] == by_place, name
        signature.bind_partial(*by_place)
        named = [word for word in words.split() if not word.startswith("*")]
        signature.bind(**{word.rstrip("="): None for word in named})
        signature.bind(**{word: None for word in named if not word.endswith("=")})


def test_typed_objects_describe_a_job(client):
    device = riga.Device(
        modes=[
            riga.Mode("q", levels=3, frequency="5 GHz", anharmonicity="-300 MHz"),
            riga.Mode("c", levels=8, frequency="7 GHz"),
        ],
        couplings=[riga.Coupling("cross_kerr", ["q", "c"], strength="-1 kHz")],
        awgs=[riga.Awg("awg", sample_rate="1 GS/s", bits=16)],
        channels=[
            riga.Channel("d", awg="awg", carrier="5 GHz", drives=[riga.Drive("q", "100 MHz")]),
            riga.Channel("e", awg="awg", carrier="7 GHz", drives=[riga.Drive("c", "10 MHz")]),
        ],
    )
    assert riga.Device.from_dict(device.to_dict()).to_dict() == device.to_dict()
    assert device.updated({"modes.q.frequency": "4 GHz"}).modes[0].frequency == "4 GHz"
    seed = riga.Harmonics(count=1, coefficients={"d": riga.Coefficients(a=[0.1], b=[0.5])})
    job = riga.Job(
        riga.Gate("sx", ["q"]),
        riga.Shortest("30 ns"),
        device=device,
        model=riga.Model(modes=["q"], approximation="rwa"),
        goal=riga.Goal(infidelity=1e-2, forbidden_population=1e-2),
        robust=riga.Robust(amplitude="0.1 %"),
        pulse=riga.PulseSettings(seed=1, harmonics=seed),
        verify=riga.VerifySettings(extra_levels=2),
    )
    steps = []
    pulse = client.compile(job, progress=steps.append, time_limit=600)
    assert pulse.verification and pulse.duration_ns <= 30 and not pulse.interrupted
    assert isinstance(steps[0], riga.Progress) and steps[0].attempt == 1

    states = [riga.Term(1, {"c": riga.Coherent(0.1)}), riga.Term(1, {"c": riga.Cat(0.1, 2, 0)})]
    idle = riga.Job(riga.Gate(from_=[states], to=[states]), "20 ns", device=device)
    assert client.compile(idle, time_limit=0, check=False).duration_ns == 20


def test_a_stored_pulse_is_read_verified_exported_and_started_from(client, stored, tmp_path):
    assert isinstance(client, riga.Compiler) and client.pid and client.address
    assert riga.binary_path().is_file() and riga.__version__
    assert stored.channels["d0"].times_ns[-1] == 31 and stored.duration_ns == 30
    assert isinstance(stored.channels["d0"], riga.Playback)
    assert stored.channels["d0"].carrier_hz == 5e9 and stored.channels["d0"].played_samples == 30
    assert stored.z_phases == {"q0": pytest.approx(0.324388, abs=1e-6)}
    columns = np.loadtxt(DATA / "bundle/waveforms/d0.csv", delimiter=",")
    np.testing.assert_allclose(stored.waveforms["d0"], columns @ [1, 1j], atol=1e-11)
    assert riga.Pulse.from_message(stored.to_message()).files == stored.files
    assert stored.manifest["format"] == "riga-bundle/1" and stored.plot().axes

    verdict = client.verify(stored, device=riga.Device.load(DATA / "device.yaml"))
    assert verdict.infidelity == pytest.approx(stored.verification.infidelity, abs=1e-7)
    assert isinstance(verdict.robust, riga.RobustFigures)
    assert riga.Verification.from_dict(verdict.to_dict()).passed
    assert client.verify(DATA / "vendors")

    again = client.compile(riga.Job.load(DATA / "bundle/job.yaml"), warm_start=stored)
    assert again.unchanged and client.verify(again.save(tmp_path / "again"))
    export = stored.export("qblox", tmp_path / "qblox", awg="qblox-qcm", channels=["d0"])
    assert isinstance(export, riga.Export) and isinstance(export.notes, tuple)
    assert export.files["d0"] == (export.directory / "d0.json",)


def test_a_stored_pulse_plays_on_the_mock(stored):
    with riga.mock_device(DATA / "device.yaml") as mock, riga.connect_device(mock.address) as lab:
        assert isinstance(mock, riga.MockDevice) and isinstance(lab, riga.LabDevice)
        assert lab.calibration().name == "pair" and stored.upload(lab)
        np.testing.assert_allclose(lab.waveforms()["d0"], stored.waveforms["d0"], atol=1e-11)
        read = lab.measure({"q0": 0})
        assert isinstance(read, riga.Populations)
        assert read.of({"q0": 1}) == pytest.approx(0.5, abs=0.01)
        mock.fail_uploads(0)
        with pytest.raises(riga.UploadError):
            lab.upload(stored)
        mock.fail_uploads(None)
        mock.drift({"q0": "5 MHz"})
        with pytest.raises(riga.VerificationError) as refusal:
            lab.upload(stored)
        assert refusal.value.pulse is stored and refusal.value.verification.reasons
        assert mock.uploads_received == 2


def test_errors_keep_their_family_and_their_attributes(client, tmp_path):
    with pytest.raises(riga.InputError) as mistake:
        client.compile(DATA / "job.yaml", seed=-1)
    error = mistake.value
    assert (error.field, error.file, error.line) == ("seed", None, None) and error.message
    shutil.copytree(DATA / "bundle", tmp_path / "bundle")
    (tmp_path / "bundle/waveforms/d0.csv").unlink()
    with pytest.raises(riga.DamagedBundleError):
        riga.Pulse.load(tmp_path / "bundle")
    with pytest.raises(riga.ServiceError) as refusal:
        riga.connect(client.address, token="another").verify(DATA / "bundle")
    assert refusal.value.code == "UNAUTHENTICATED" and refusal.value.message

    assert issubclass(riga.DamagedBundleError, riga.InputError)
    assert issubclass(riga.InputError, ValueError) and issubclass(riga.RigaWarning, UserWarning)
    for kind in (riga.InputError, riga.VerificationError, riga.ServiceError):
        assert issubclass(kind, riga.RigaError)


def test_a_calibration_is_imported():
    device = riga.import_calibration(DATA / "quantify.json", qubits=["q0"], awg="qblox-qcm")
    assert [mode.name for mode in device.modes] == ["q0"]


def test_the_qcodes_instrument_compiles_and_a_run_keeps_a_pulse(stored, tmp_path):
    from qcodes.dataset import connect, new_experiment
    from qcodes.parameters import ManualParameter

    from riga_plugin.qcodes import PulseCompiler, device_from_station, load_pulse, store_pulse

    bindings = {"modes.q0.frequency": ManualParameter("f01", unit="GHz", initial_value=5)}
    instrument = PulseCompiler("released", device=DATA / "device.yaml", bindings=bindings)
    try:
        assert instrument.current_device() == device_from_station(DATA / "device.yaml", bindings)
        instrument.seed(1)
        instrument.time_limit(600)
        assert instrument.verify(instrument.compile(DATA / "job.yaml")) and instrument.passed()
        for figure in (instrument.infidelity, instrument.forbidden_population, instrument.leakage):
            assert figure() <= 1e-3
        assert instrument.address() == instrument.compiler.address == instrument.get_idn()["serial"]
    finally:
        instrument.close()
    database = connect(tmp_path / "runs.db")
    run = store_pulse(stored, experiment=new_experiment("released", "pair", conn=database))
    assert load_pulse(run).files == stored.files
    database.close()


def test_dask_keeps_a_stored_batch(tmp_path):
    from distributed import Client

    from riga_plugin.dask import Batch, Entry, run_batch

    shutil.copytree(DATA / "gates", tmp_path / "gates")
    local = {"processes": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, protocol="tcp", **local) as cluster:
        batch = run_batch(cluster, DATA / "batch.yaml", tmp_path / "gates")
    entry = batch.entries["y90_q1"]
    assert isinstance(batch, Batch) and batch.passed and isinstance(entry, Entry)
    assert (entry.name, entry.status, entry.error) == ("y90_q1", "kept", None)
