"""The public server as a client in any language sees it: through the generated stubs alone."""

import json
import queue
import subprocess

import grpc
import pytest
from devices import ROOT
from processes import served

import riga_plugin as riga
from riga_plugin.v1 import compiler_pb2 as pb
from riga_plugin.v1 import compiler_pb2_grpc, device_pb2, device_pb2_grpc, local_pb2, local_pb2_grpc

STORED = ROOT / "tests/released/e5caacd/data"
CHIP = (STORED / "chip.yaml").read_text("utf-8")
GATES = [{"name": name, "qubits": "all", "duration": "16 ns"} for name in ("sx", "x")]


@pytest.fixture(scope="module")
def channel():
    with served("serve") as address, grpc.insecure_channel(address) as opened:
        yield opened


@pytest.fixture
def stub(channel):
    return compiler_pb2_grpc.PulseCompilerStub(channel)


def refusal(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return f"{caught.value.code().name} {caught.value.details()}"


def kinds(events):
    return [event.WhichOneof("event") for event in events]


def test_it_opens_no_path(stub, channel):
    device = str(STORED / "chip.yaml")
    job = {"device": device, "gate": {"name": "x", "modes": ["q0"]}, "duration": "16 ns"}
    batch = json.dumps({"device": device, "gates": GATES})
    for text in (
        json.dumps(job),
        batch,
        json.dumps({"steps": [{"play": str(STORED / "sequence")}]}),
    ):
        assert "not opened" in refusal(lambda text=text: stub.Check(pb.CheckRequest(text=text)))
    assert "not opened" in refusal(lambda: list(stub.Batch(pb.BatchRequest(batch_yaml=batch))))
    read = local_pb2.ReadRequest(path=device.encode())
    assert "UNIMPLEMENTED" in refusal(lambda: local_pb2_grpc.LocalStub(channel).ReadDevice(read))


def test_an_import_gives_the_command_lines_device(stub):
    path = ROOT / "examples/python/quantify_device.json"
    file = pb.File(path=str(path), content=path.read_bytes())
    command = [riga.binary_path(), "import", path, "--qubits=q0", "--awg=qblox-qcm", "--t1=30us"]
    expected = subprocess.check_output(command, text=True)
    options = {"qubits": ["q0"], "awg": "qblox-qcm", "t1": ["30 us"]}
    for files in ({"files": [file]}, {"folder": [file, pb.File(path="notes.txt")]}):
        assert stub.Import(pb.ImportRequest(**files, **options)).device_yaml == expected
    wrong = pb.ImportRequest(files=[file], t1=["30 MHz"])
    assert refusal(lambda: stub.Import(wrong)).startswith("INVALID_ARGUMENT t1: ")


def test_a_batch_streams_its_entries_and_keeps_earlier_ones(stub):
    request = {"batch_yaml": json.dumps({"gates": GATES}), "device_yaml": CHIP}
    events = list(stub.Batch(pb.BatchRequest(**request)))
    assert kinds(events) == [
        "plan",
        "outdated",
        "outdated",
        "entry",
        "entry",
        "index_html",
        "passed",
    ]
    assert events[0].plan.names == ["sx_q0", "x_q0"] and events[-1].passed

    first = events[3].entry
    request["earlier_index_html"] = events[-2].index_html
    again = list(stub.Batch(pb.BatchRequest(**request, earlier={first.name: first.bundle})))
    assert "1 gate changed" in again[-2].index_html
    entries = [event.entry for event in again if event.HasField("entry")]
    assert [(e.name == first.name, e.status) for e in entries] == [
        (True, "kept"),
        (False, "compiled"),
    ]
    gates = [pb.NamedBundle(name=entry.name, bundle=entry.bundle) for entry in entries]
    exported = stub.Export(pb.ExportRequest(gates=gates, format="qblox"))
    assert {"sx_q0/d0.json", "x_q0/d0.json"} <= {file.path for file in exported.files}


def tuned(stub, lab, counts_file, rounds=None):
    """Tunes with at most so many `rounds` played. It gives the result and the number played."""
    start = pb.TuneStart(
        gates=[
            pb.NamedBundle(name="sx", bundle=riga.Pulse.load(STORED / "gates/sx_q0").to_message())
        ],
        calibration=lab.GetCalibration(device_pb2.GetCalibrationRequest()),
        shots=10_000,
        goal=1e-2,
        counts_file=bytes(counts_file),
    )
    outbox, played = queue.SimpleQueue(), 0
    outbox.put(pb.TuneRequest(start=start))
    for event in stub.Tune(iter(outbox.get, None)):
        if event.HasField("save"):
            counts_file[event.save.offset :] = event.save.line
        elif event.HasField("run") and played == rounds:
            off = pb.LabFailure(code=grpc.StatusCode.FAILED_PRECONDITION.value[0], message="off")
            outbox.put(pb.TuneRequest(failure=off))
        elif event.HasField("run"):
            outbox.put(pb.TuneRequest(counts=lab.Run(event.run)))
            played += 1
    outbox.put(None)
    return event.result, played


def test_a_tuning_on_the_stream_resumes_from_the_clients_counts(stub):
    with riga.mock_device(STORED / "lab.yaml") as mock, grpc.insecure_channel(mock.address) as link:
        lab, counts_file = device_pb2_grpc.LabDeviceStub(link), bytearray()
        stopped, early = tuned(stub, lab, counts_file, rounds=3)
        assert not stopped.passed and stopped.stopped == "the lab refused the experiments: off"
        result, late = tuned(stub, lab, counts_file)
    plan = riga.plan_tuning(STORED / "gates/sx_q0", shots=10_000)
    assert early + late == plan.rounds and result.passed and result.shots <= 10_000
    assert result.gates[0].bundle.verification.uncertainty > 0
    assert [file.path for file in result.files] == ["device.yaml", "report.html"]
    assert "start" in refusal(lambda: list(stub.Tune(iter([pb.TuneRequest(stop=True)]))))
