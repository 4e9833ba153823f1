"""Running the binary under a stopwatch, and printing Markdown tables."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
# Every timed bundle stays here, to be checked by any other simulator.
OUT = ROOT / "out" / "benchmark"
BINARY = os.environ.get("RIGA_PLUGIN_BINARY", str(ROOT / "target/release/riga-plugin"))
SEEDS = range(5)


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    passed: bool
    stdout: str


def timed(command: Iterable[object], cores: int = 1, must_pass: bool = True) -> Run:
    """Wall time and peak resident memory of a whole process, on the first `cores` cores."""
    words = [str(word) for word in command]
    allowed = sorted(os.sched_getaffinity(0))
    # These hold OpenBLAS to old kernels on some machines, which would slow the peers.
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    os.sched_setaffinity(0, allowed[:cores])
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=env) as process:
        assert process.stdout is not None
        stdout = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    os.sched_setaffinity(0, allowed)
    if status != 0 and must_pass:
        raise SystemExit(f"failed: {' '.join(words)}\n{stdout}")
    return Run(
        seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, status == 0, stdout
    )


def compile_job(
    job: Path,
    out: Path,
    *flags: object,
    binary: str | Path = BINARY,
    cores: int = 1,
    must_pass: bool = True,
) -> Run:
    """Into a new directory: replacing a bundle would also time the disk."""
    shutil.rmtree(out, ignore_errors=True)
    return timed([binary, "compile", job, "--out", out, *flags], cores, must_pass)


def edited(source: Path, name: str, *changes: tuple[str, str]) -> Path:
    """A copy of a job or device in `OUT`, with each change of text made."""
    text = source.read_text().replace("../calibrations", str(ROOT / "calibrations"))
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / name).write_text(text)
    return OUT / name


def manifest(bundle: Path) -> Any:
    return json.loads((bundle / "manifest.json").read_text())


def stages(bundle: Path) -> dict[str, Any]:
    return {stage["stage"]: stage for stage in manifest(bundle)["stages"]}


def duration(seconds: float) -> str:
    return f"{1e3 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")
