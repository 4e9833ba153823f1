"""A batch on a real Dask scheduler with two worker processes, against the command line's."""

import json
import os
import subprocess

import psutil
import pytest
from devices import channel, device, transmon
from distributed import Client, LocalCluster
from processes import eventually, is_running

import riga_plugin as riga
from riga_plugin.dask import run_batch

NAMES = [f"q{index}" for index in range(4)]
GATES = [{"name": name, "qubits": "all", "duration": "20 ns"} for name in ("sx", "x", "h", "y")]


def chip(q0_ghz=4.8):
    carriers = dict(zip(NAMES, [4.8, 4.9, 5.0, 5.1], strict=True))
    modes = [transmon(name, ghz) for name, ghz in (carriers | {"q0": q0_ghz}).items()]
    return device(
        modes, [channel(f"d{name}", ghz, **{name: 150}) for name, ghz in carriers.items()]
    )


def write_batch(path, gates, on=None):
    path.write_text(json.dumps({"format": "riga-batch/1", "device": on or chip(), "gates": gates}))
    return path


def run_locally(batch, out):
    command = [riga.binary_path(), "batch", batch, "--out", out, "--json"]
    entries = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)[
        "entries"
    ]
    return {entry["name"]: entry["status"] for entry in entries}


def waveforms(out):
    return {str(file.relative_to(out)): file.read_bytes() for file in out.rglob("waveforms/*")}


def statuses(batch):
    return {name: entry.status for name, entry in batch.entries.items()}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
    )
    with cluster, Client(cluster) as connected:
        yield connected


def test_the_waveforms_are_a_local_runs_though_a_worker_is_killed(client, tmp_path):
    batch = write_batch(tmp_path / "batch.yaml", GATES)
    client.wait_for_workers(2)
    workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]
    finished, orphans = [], []

    def kill_one_midway(entry):
        finished.append(entry.name)
        if len(finished) == 2:
            assert eventually(lambda: all(worker.children() for worker in workers))
            orphans.extend(server.pid for server in workers[0].children())
            workers[0].kill()

    result = run_batch(client, batch, tmp_path / "cluster", progress=kill_one_midway)
    assert result.passed
    assert sorted(finished) == sorted(result.entries)
    assert statuses(result) == run_locally(batch, tmp_path / "local")
    assert len(waveforms(tmp_path / "local")) == 16 * 3
    assert waveforms(tmp_path / "cluster") == waveforms(tmp_path / "local")
    assert eventually(lambda: not any(map(is_running, orphans)))


def test_it_carries_on_past_failures_and_redoes_only_what_drifted(client, tmp_path):
    hopeless = {"name": "x", "qubits": ["q1"], "duration": "2 ns"}
    off_grid = {"name": "y", "qubits": ["q2"], "duration": "20.5 ns"}
    gates = [GATES[0], hopeless, off_grid]
    cluster, local = tmp_path / "cluster", tmp_path / "local"
    batch = write_batch(tmp_path / "batch.yaml", gates)
    first = run_batch(client, batch, cluster)
    assert not first.passed
    assert list(statuses(first).values()) == ["compiled"] * 4 + ["failed", "error"]
    assert "duration" in str(first).splitlines()[-1]
    run_locally(batch, local)

    # A worker whose server has died starts another.
    for pid in client.run(os.getpid).values():
        for server in psutil.Process(pid).children():
            server.kill()
    second = run_batch(client, batch, cluster, device=chip(q0_ghz=4.805))
    assert list(statuses(second).values())[:4] == ["recompiled", "kept", "kept", "kept"]
    assert statuses(second) == run_locally(write_batch(batch, gates, chip(q0_ghz=4.805)), local)
    assert waveforms(cluster) == waveforms(local)
