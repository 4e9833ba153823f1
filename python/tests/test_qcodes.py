"""The instrument in a real station, and pulses in a real database."""

import json

import numpy as np
import pytest
from devices import MANILA, ROOT, RY90, channel, device, sx, transmon, unreachable
from processes import is_running, served
from qcodes.dataset import initialised_database_at, load_by_id, load_or_create_experiment
from qcodes.instrument import Instrument
from qcodes.parameters import ManualParameter
from qcodes.station import Station

import riga_plugin as riga
from riga_plugin.qcodes import PulseCompiler, device_from_station, load_pulse, store_pulse

SX = riga.Job(riga.Gate("sx", ["q0"]), "20 ns", goal=riga.Goal(infidelity=1e-5))


@pytest.fixture(autouse=True)
def database(tmp_path):
    with initialised_database_at(tmp_path / "experiments.db"):
        load_or_create_experiment("test", sample_name="none")
        yield
    Instrument.close_all()
    Station.default = None


@pytest.fixture
def station():
    qubit = Instrument("qubit")
    qubit.get_idn = dict
    qubit.add_parameter("f01", unit="Hz", set_cmd=None, initial_value=np.float64(4.9e9))
    qubit.add_parameter("rabi_frequency", unit="MHz", set_cmd=None, initial_value=140)
    return Station(qubit, config_file=str(ROOT / "examples/python/station.yaml"))


def test_it_loads_from_yaml_and_follows_the_stations_parameters(station):
    compiler = station.load_instrument("compiler")
    assert compiler.IDN()["vendor"] == "riga-plugin"
    pulse = compiler.compile(SX)
    assert pulse.channels["d0"].carrier_hz == 4.9e9
    assert compiler.verify(pulse).passed

    station.qubit.f01(4.902e9)
    with pytest.raises(riga.VerificationError):
        compiler.verify(pulse)
    assert compiler.passed() is False

    compiler.seed(2)
    pulse = compiler.compile(SX)
    assert (pulse.channels["d0"].carrier_hz, pulse.manifest["seed"]) == (4.902e9, 2)
    shown = json.loads(json.dumps(compiler.snapshot()))["parameters"]
    assert shown["infidelity"]["value"] == pulse.verification.infidelity
    assert (shown["passed"]["value"], shown["time_limit"]["value"]) == (True, 60)

    pid = compiler.compiler.pid
    compiler.close()
    assert not is_running(pid)


def test_it_holds_a_gate_set_and_judges_it_on_the_current_device(station, tmp_path):
    compiler = station.load_instrument("compiler")
    gates = [{"name": name, "qubits": ["q0"], "duration": "20 ns"} for name in ("sx", "x")]
    assert compiler.batch({"gates": gates}, tmp_path / "gates").passed
    shown = json.loads(json.dumps(compiler.snapshot()))["parameters"]["gate_infidelities"]["value"]
    assert list(shown) == ["sx_q0", "x_q0"] and compiler.infidelity() == max(shown.values())
    assert PulseCompiler("other", gates=tmp_path / "gates").gate_infidelities() == shown

    station.qubit.f01(4.905e9)
    with pytest.raises(riga.VerificationError, match="x_q0: "):
        compiler.verify(compiler.gates)
    assert compiler.passed() is False


def test_without_a_device_it_takes_the_jobs_and_records_a_failure():
    compiler = PulseCompiler("compiler")
    assert compiler.compile(RY90).verification.passed
    with pytest.raises(riga.VerificationError) as caught:
        compiler.compile(unreachable())
    assert compiler.infidelity() == caught.value.pulse.verification.infidelity > 0.9


def test_a_binding_that_gives_no_value_is_named(station):
    t1 = ManualParameter("t1", unit="s")
    for bound, advice in [
        ("qubit.f02", "no parameter"),
        ("nobody.f01", "no parameter"),
        (t1, "no value"),
    ]:
        with pytest.raises(riga.InputError, match=advice) as caught:
            device_from_station(MANILA, {"modes.q0.t1": bound}, station)
        assert caught.value.field == "modes.q0.t1"
    t1(2e-5)
    assert device_from_station(MANILA, {"modes.q0.t1": t1}).modes[0].t1 == "2e-05 s"


def test_a_run_holds_the_waveforms_the_verdict_and_the_bundle(compiler, pulse, station):
    run = load_by_id(store_pulse(pulse, station=station).run_id)
    data = run.get_parameter_data()
    np.testing.assert_array_equal(data["d0_samples"]["d0_samples"], [pulse.waveforms["d0"]])
    np.testing.assert_allclose(data["d0_samples"]["d0_time"], [np.arange(48) / 2.4])
    assert data["infidelity"]["infidelity"] == pytest.approx([pulse.verification.infidelity])
    assert json.loads(run.metadata["riga_verification"])["passed"]
    assert "qubit" in run.snapshot["station"]["instruments"]
    assert compiler.verify(load_pulse(run)).passed


def test_a_channel_of_any_name_is_stored(compiler):
    pulse = compiler.compile(sx(device([transmon("q", 5)], [channel("0 xy-line", 5, q=150)])))
    (spec,) = [spec for spec in store_pulse(pulse).get_parameters() if spec.depends_on]
    assert (spec.name, spec.label) == ("channel0_samples", "0 xy-line")


def test_the_token_reaches_no_snapshot_and_no_database(tmp_path):
    token = "a-token-that-must-stay-secret"
    (tmp_path / "token").write_text(token)
    with served("serve", "--token-file", tmp_path / "token") as address:
        init = {"address": address, "token_file": str(tmp_path / "token")}
        config = {
            "instruments": {"compiler": {"type": "riga_plugin.qcodes.PulseCompiler", "init": init}}
        }
        (tmp_path / "station.yaml").write_text(json.dumps(config))
        station = Station(config_file=str(tmp_path / "station.yaml"))
        store_pulse(station.load_instrument("compiler").compile(RY90), station=station)
        snapshot = json.dumps(station.snapshot())
    assert address in snapshot
    assert token not in snapshot
    assert all(token.encode() not in file.read_bytes() for file in tmp_path.glob("experiments.db*"))
    with pytest.raises(riga.InputError, match="token_file"):
        PulseCompiler("other", address, token=token)
