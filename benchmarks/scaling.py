"""Times what a lab meets besides a cold compile: latency, drift, cores, length and a whole chip."""

import json
import math
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean, median

import numpy as np
from numpy.typing import NDArray

import riga_plugin as riga
from timing import (
    BINARY,
    EXAMPLES,
    OUT,
    ROOT,
    SEEDS,
    compile_job,
    duration,
    edited,
    header,
    manifest,
    row,
    stages,
    timed,
)

# Short runs are repeated, since the machine's speed varies.
ROUNDS = 5


def over_grpc() -> None:
    header("Job over gRPC, from Python", "Median", "Slowest seed")
    with riga.connect() as compiler:
        for name in ["manila_ry90", "manila_cnot"]:
            times = []
            for seed in SEEDS:
                start = time.perf_counter()
                compiler.compile(EXAMPLES / f"{name}.yaml", seed=seed, progress=False)
                times.append(time.perf_counter() - start)
            row(f"`{name}`", duration(median(times)), duration(max(times)))


def change(old: riga.Pulse, new: riga.Pulse, on_line: bool) -> float:
    """The relative distance between the samples, or between them on their carriers."""

    def values(pulse: riga.Pulse, name: str) -> NDArray[np.complex128]:
        channel = pulse.channels[name]
        carrier_ghz = 1e-9 * (channel.carrier_hz or 0) if on_line else 0
        turns = np.exp(2j * np.pi * carrier_ghz * channel.times_ns)
        return np.asarray(pulse.waveforms[name] * turns, dtype=np.complex128)

    before, after = (np.array([values(p, name) for name in p.channels]) for p in (old, new))
    return float(np.linalg.norm(after - before) / np.linalg.norm(before))


def warm_start() -> None:
    drift = "`manila_cnot` after 100 kHz and 1 % on q0"
    header(drift, "Cold", "Warm", "Ratio", "Change of the samples", "Of the signal")
    job, manila = EXAMPLES / "manila_cnot.yaml", ROOT / "calibrations/manila.yaml"
    for title, moved in [
        ("The carrier follows", "4.962356 GHz"),
        ("The carrier stays", "frequency: 4.962356 GHz"),
    ]:
        shift = (moved, moved.replace("356", "456"))
        device = edited(manila, "drifted.yaml", shift, ("151.788", "153.306"))
        cold, warm, changes = [], [], []
        for seed in [*SEEDS] * ROUNDS:
            flags = ["--device", device, "--seed", seed]
            compile_job(job, OUT / "before", "--seed", seed)
            cold.append(compile_job(job, OUT / "cold", *flags).seconds)
            warm.append(compile_job(job, OUT / "warm", *flags, "--from", OUT / "before").seconds)
            old, new = (riga.Pulse.load(OUT / name) for name in ["before", "warm"])
            changes.append([change(old, new, on_line) for on_line in (False, True)])
        ratio = f"{median(warm) / median(cold):.2f}"
        shares = [f"{100 * share:.1f} %" for share in np.median(changes, axis=0)]
        row(title, duration(median(cold)), duration(median(warm)), ratio, *shares)


def report_cost() -> None:
    """A compile that keeps its samples adds a rough run, report and bundle to `verify`."""
    header("Job", "The report and the bundle, at most")
    for name in ["manila_ry90", "manila_cnot", "cnot_ideal", "cat", "chain6", "chain8"]:
        job, bundle = EXAMPLES / f"{name}.yaml", OUT / "kept"
        compile_job(job, bundle)
        kept = min(compile_job(job, OUT / "again", "--from", bundle).seconds for _ in SEEDS)
        checked = min(timed([BINARY, "verify", bundle]).seconds for _ in SEEDS)
        row(f"`{name}`", duration(kept - checked))


def side_by_side(job: Path, seed: int) -> float:
    """The mean time of two separate one-core compiles that run at once."""
    allowed = sorted(os.sched_getaffinity(0))
    start, processes = time.perf_counter(), []
    for core in allowed[:2]:
        out = OUT / f"side-{core}"
        shutil.rmtree(out, ignore_errors=True)
        os.sched_setaffinity(0, [core])
        command = [BINARY, "compile", str(job), "--out", str(out), "--seed", str(seed)]
        processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    os.sched_setaffinity(0, allowed)
    ends = []
    for _ in processes:
        os.wait()
        ends.append(time.perf_counter() - start)
    return mean(ends)


def two_cores() -> None:
    """Each gain is the median of its pairs' own. Separate processes show what the machine gives."""
    header("Job", "One core", "Two cores", "Gain", "Gain of two processes")
    small = ["manila_ry90", "chain3", "chain5", "chain6", "manila_cnot", "cat"]
    for name in [*small, "chain7", "chain8", "chain9"]:
        job, one, two, apart = EXAMPLES / f"{name}.yaml", [], [], []
        for seed in [*SEEDS] * {"chain8": 2, "chain9": 1}.get(name, ROUNDS):
            one.append(compile_job(job, OUT / "cores", "--seed", seed).seconds)
            two.append(compile_job(job, OUT / "cores", "--seed", seed, cores=2).seconds)
            if name not in small:
                apart.append(2 * one[-1] / side_by_side(job, seed))
        gain = median(np.divide(one, two))
        ceiling = f"{median(apart):.2f} ×" if apart else ""
        row(f"`{name}`", duration(median(one)), duration(median(two)), f"{gain:.2f} ×", ceiling)


def growth() -> None:
    header("`cat`, by 100 of RIGA's steps", "A step", "Memory of a whole compile")
    for length in ["1.1 us", "11 us"]:
        # A goal out of reach, and one explicit seed, make the steps count the same at each length.
        seed = "coefficients: {cavity_drive: {a: [1], b: [1]}, transmon_drive: {a: [1], b: [1]}}"
        runs = []
        for steps in (1, 101):
            harmonics = f"harmonics: {{amplitude: 0.01, {seed}}}"
            pulse = f"pulse: {{refine: false, max_steps: {steps}, {harmonics}}}"
            settings = f"duration: {length}\ngoal: {{infidelity: 1.0e-4}}\n{pulse}"
            job = edited(EXAMPLES / "cat.yaml", "long.yaml", ("duration: 1.1 us", settings))
            runs.append(compile_job(job, OUT / "long", must_pass=False))
        step = (runs[1].seconds - runs[0].seconds) / (stages(OUT / "long")["riga"]["steps"] - 1)
        job = edited(EXAMPLES / "cat.yaml", "long.yaml", ("1.1 us", length))
        whole = compile_job(job, OUT / "long", "--time-limit", 10, must_pass=False)
        row(length, duration(step), f"{whole.megabytes:.0f} MB")


def lattice(qubits: int) -> dict[str, object]:
    """A square lattice of transmons in two bands, with 3 % of crosstalk to each neighbour."""
    rng, width = np.random.default_rng(qubits), math.ceil(math.sqrt(qubits))
    ghz = [4.2 + 0.11 * (sum(divmod(k, width)) % 2) + rng.uniform(0, 0.05) for k in range(qubits)]
    pairs = [(k - 1, k) for k in range(qubits) if k % width]
    pairs += [(k - width, k) for k in range(width, qubits)]
    drives = [[{"mode": f"q{k}", "strength": "100 MHz"}] for k in range(qubits)]
    for a, b in pairs:
        drives[a].append({"mode": f"q{b}", "strength": "3 MHz"})
        drives[b].append({"mode": f"q{a}", "strength": "3 MHz"})
    mode = {"kind": "transmon", "levels": 4, "anharmonicity": "-200 MHz"}
    return {
        "frequencies": "dressed",
        "modes": [{"name": f"q{k}", "frequency": f"{f} GHz", **mode} for k, f in enumerate(ghz)],
        "couplings": [
            {"kind": "exchange", "modes": [f"q{a}", f"q{b}"], "strength": "0.3 MHz"}
            for a, b in pairs
        ],
        "awgs": [{"name": "awg", "sample_rate": "1 GS/s", "bits": 16, "bandwidth": "400 MHz"}],
        "channels": [
            {"name": f"d{k}", "awg": "awg", "carrier": f"{f} GHz", "drives": drives[k]}
            for k, f in enumerate(ghz)
        ],
    }


def chips() -> None:
    header("Qubits, an sx on each", "`sequence`", "`verify`", "A qubit", "Memory")
    for qubits in (5, 20, 127, 1000):
        folder = OUT / f"chip{qubits}"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        gate = {"name": "sx", "qubits": "all", "duration": "20 ns"}
        files = {
            "chip": lattice(qubits),
            "gates": {"format": "riga-batch/1", "device": "chip.json", "gates": [gate]},
            "layer": {
                "device": "chip.json",
                "goal": {"each": 1e-4},
                "verify": {"method": "local"},
                "correct": False,
                "steps": [{"play": [f"gates/sx_q{k}" for k in range(qubits)]}],
            },
        }
        for name, content in files.items():
            (folder / f"{name}.json").write_text(json.dumps(content))
        timed([BINARY, "batch", folder / "gates.json", "--out", folder / "gates"], cores=2)
        # Uncorrected, the layer misses its goal.
        command = [BINARY, "sequence", folder / "layer.json", "--out", folder / "layer"]
        layer = timed(command, must_pass=False)
        assert manifest(folder / "layer")["verification"]["method"] == "local"
        again = timed([BINARY, "verify", folder / "layer"], must_pass=False)
        times = layer.cpu_seconds, again.cpu_seconds, layer.cpu_seconds / qubits
        row(qubits, *map(duration, times), f"{layer.megabytes:.0f} MB")


def large_jobs() -> None:
    header("On two cores", "Time")
    shutil.rmtree(OUT / "batch", ignore_errors=True)
    batch = timed(
        [BINARY, "batch", EXAMPLES / "batch/manila.yaml", "--out", OUT / "batch"], cores=2
    )
    row("`batch/manila`: 14 gates", duration(batch.seconds))
    row(
        "`toffoli`",
        duration(compile_job(EXAMPLES / "toffoli.yaml", OUT / "toffoli", cores=2).seconds),
    )


if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    for table in (over_grpc, warm_start, report_cost, two_cores, growth, chips, large_jobs):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()
