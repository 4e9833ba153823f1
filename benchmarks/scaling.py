"""Times what a lab meets besides a cold compile: latency, drift, cores, length and a whole chip."""

import shutil
import time
from pathlib import Path
from statistics import median

import numpy as np

import riga_plugin as riga
from timing import (
    BINARY,
    EXAMPLES,
    OUT,
    ROOT,
    SEEDS,
    compile_job,
    duration,
    header,
    row,
    stages,
    timed,
)


def edited(source: Path, name: str, *changes: tuple[str, str]) -> Path:
    text = source.read_text().replace("../calibrations", str(ROOT / "calibrations"))
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    (OUT / name).write_text(text)
    return OUT / name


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


def warm_start() -> None:
    header(
        "`manila_cnot` after 100 kHz and 1 % on q0", "Cold", "Warm", "Ratio", "Change of the pulse"
    )
    job, manila = EXAMPLES / "manila_cnot.yaml", ROOT / "calibrations/manila.yaml"
    for title, moved in [
        ("The carrier follows", "4.962356 GHz"),
        ("The carrier stays", "frequency: 4.962356 GHz"),
    ]:
        shift = (moved, moved.replace("356", "456"))
        device = edited(manila, "drifted.yaml", shift, ("151.788", "153.306"))
        cold, warm, changes = [], [], []
        for seed in SEEDS:
            flags = ["--device", device, "--seed", seed]
            compile_job(job, OUT / "before", "--seed", seed)
            cold.append(compile_job(job, OUT / "cold", *flags).seconds)
            warm.append(compile_job(job, OUT / "warm", *flags, "--from", OUT / "before").seconds)
            old, new = (
                np.array(list(riga.Pulse.load(OUT / d).waveforms.values()))
                for d in ["before", "warm"]
            )
            changes.append(float(np.linalg.norm(new - old) / np.linalg.norm(old)))
        ratio = f"{median(warm) / median(cold):.2f}"
        row(
            title,
            duration(median(cold)),
            duration(median(warm)),
            ratio,
            f"{100 * median(changes):.1f} %",
        )


def report_cost() -> None:
    """A compile that keeps its samples adds a rough run, report and bundle to `verify`."""
    header("Job", "The report and the bundle, at most")
    for name in ["manila_ry90", "manila_cnot", "cnot_ideal", "cat", "chain6", "chain8"]:
        job, bundle = EXAMPLES / f"{name}.yaml", OUT / "kept"
        compile_job(job, bundle)
        kept = min(compile_job(job, bundle, "--from", bundle).seconds for _ in SEEDS)
        checked = min(timed([BINARY, "verify", bundle]).seconds for _ in SEEDS)
        row(f"`{name}`", duration(kept - checked))


def two_cores() -> None:
    header("Job", "One core", "Two cores", "Gain")
    for name in ["manila_ry90", "chain3", "chain5", "cat", "chain6", "chain7", "chain8", "chain9"]:
        job = EXAMPLES / f"{name}.yaml"
        pairs = [
            [compile_job(job, OUT / "cores", "--seed", seed, cores=n).seconds for n in (1, 2)]
            for seed in SEEDS
        ]
        one, two = (median(times) for times in zip(*pairs, strict=True))
        row(f"`{name}`", duration(one), duration(two), f"{one / two:.2f} ×")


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
    for table in (over_grpc, warm_start, report_cost, two_cores, growth, large_jobs):
        table()
