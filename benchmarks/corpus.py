"""Compiles seeded jobs of every family, and prints the pass rate and the work of each family.

The work is given as effort, in gradients, which repeats exactly, and as processor time on one core.
"""

import argparse
import json
import math
import os
import re
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from families import FAMILIES, Job, job_of
from timing import BINARY, EXAMPLES, OUT, ROOT, duration, header, manifest, row, timed

# Other tools' own problems, and the examples that are large enough to try the kernels.
FILES = {
    "peers": sorted((ROOT / "benchmarks/problems").glob("*.yaml")),
    "examples": [
        EXAMPLES / f"{name}.yaml"
        for name in [
            "cnot_ideal",
            "cat",
            "bell",
            "chain6",
            "chain6_exchange",
            "manila_cnot_precise",
        ]
    ],
}


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    effort: int
    seconds: float
    duration_ns: float
    energy_ns: float


@dataclass(frozen=True)
class Bench:
    binary: str = BINARY
    out: Path = OUT / "corpus"
    minimise: str = "energy"

    def family(self, family: str, count: int) -> list[Result]:
        if family in FILES:
            return [self.compile(path.stem, path) for path in FILES[family]]
        return [self.seeded(f"{family}_{k}", job_of(family, k)) for k in range(count)]

    def seeded(self, name: str, job: Job) -> Result:
        flags: list[object] = []
        if "before" in job:
            self.seeded(f"{name}_before", job.pop("before"))
            flags = ["--from", self.out / f"{name}_before"]
        self.out.mkdir(parents=True, exist_ok=True)
        path = self.out / f"{name}.yaml"
        whole = {"format": "riga-job/1", **job, "pulse": {"minimise": self.minimise}}
        # YAML needs a decimal point before an exponent.
        path.write_text(re.sub(r"(?<=: \d)e-", ".0e-", json.dumps(whole)))
        return self.compile(name, path, *flags)

    def compile(self, name: str, job: Path, *flags: object) -> Result:
        bundle = self.out / name
        shutil.rmtree(bundle, ignore_errors=True)
        command = [self.binary, "compile", job, "--out", bundle, "--threads", 1, *flags]
        run = timed(command, cores=os.cpu_count() or 1, must_pass=False)
        if not bundle.exists():
            raise SystemExit(f"{job} was refused")
        stored, report = manifest(bundle), json.loads((bundle / "report.json").read_text())
        # A release that reports no effort gives the steps in its plot of convergence.
        steps = max((part["infidelity"]["x"][-1] for part in report["convergence"]), default=0)
        energy = sum(channel["energy_ns"] for channel in stored["verification"]["channels"])
        return Result(
            name,
            run.passed,
            int(report.get("effort", steps)),
            run.cpu_seconds,
            stored["duration_ns"],
            energy,
        )


def quantile(values: list[float], share: float) -> float:
    return sorted(values)[math.ceil(share * len(values)) - 1]


def summary(results: list[Result]) -> list[str]:
    efforts, seconds = [float(r.effort) for r in results], [r.seconds for r in results]
    return [
        f"{sum(r.passed for r in results)} of {len(results)}",
        *(f"{quantile(efforts, share):.0f}" for share in (0.5, 0.95)),
        *(duration(quantile(seconds, share)) for share in (0.5, 0.95)),
    ]


def ratios(results: list[Result], others: list[Result]) -> list[str]:
    """Geometric means over the jobs that pass in both runs."""
    pairs = [(a, b) for a, b in zip(results, others, strict=True) if a.passed and b.passed]

    def total(result: Result, key: str) -> float:
        """A start that passes at once has an effort of zero."""
        return max(float(getattr(result, key)), 1.0 if key == "effort" else 1e-9)

    def mean(key: str) -> str:
        logs = [math.log(total(b, key) / total(a, key)) for a, b in pairs]
        return f"{math.exp(sum(logs) / len(logs)):.2f}" if logs else ""

    passes = f"{sum(r.passed for r in others)} of {len(others)}"
    return [passes, *map(mean, ["effort", "seconds", "energy_ns", "duration_ns"])]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark corpus", description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", default=[*FAMILIES, *FILES])
    parser.add_argument("--count", type=int, default=20, help="jobs in each seeded family")
    parser.add_argument("--minimise", default="energy", help="`pulse.minimise` of the seeded jobs")
    parser.add_argument("--against", metavar="BINARY", help="compare with another build")
    parser.add_argument("--without", nargs="+", default=[], metavar="HEURISTIC")
    args = parser.parse_args()

    rivals = [("The other", args.against, "")] if args.against else []
    rivals += [(f"Without `{name}`", BINARY, name) for name in args.without]
    header("Family", "Passes", "Median effort", "95 %", "Median time", "95 %")
    comparisons = []
    for family in args.families:
        os.environ.pop("RIGA_WITHOUT", None)
        results = Bench(minimise=args.minimise).family(family, args.count)
        row(family, *summary(results))
        (OUT / f"corpus/{family}.json").write_text(json.dumps([asdict(r) for r in results]))
        for title, binary, switch in rivals:
            os.environ["RIGA_WITHOUT"] = switch
            others = Bench(binary, OUT / "rival", args.minimise).family(family, args.count)
            comparisons.append([title, family, *ratios(results, others)])
    if comparisons:
        header("Rival", "Family", "Passes", "Effort", "Time", "Energy", "Duration")
        for cells in sorted(comparisons):
            row(*cells)


if __name__ == "__main__":
    main()
