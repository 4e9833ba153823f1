"""Reruns the paper's experiments by RIGA alone, on one core."""

import json
import sys

from timing import EXAMPLES, OUT, compile_job, duration, header, manifest, row, stages


def main(names: list[str]) -> None:
    header("Job", "Attempts", "Steps", "Infidelity", "Re-simulated", "Forbidden", "Time", "Verdict")
    for name in names:
        bundle = OUT / f"paper-{name}"
        run = compile_job(EXAMPLES / "paper" / f"{name}.yaml", bundle, must_pass=False)
        riga, verdict = stages(bundle)["riga"], manifest(bundle)["verification"]
        report = json.loads((bundle / "report.json").read_text())
        figures = [riga["infidelity"], verdict["infidelity"], verdict["forbidden_population"]]
        row(
            f"`{name}`",
            max(descent["attempt"] for descent in report["convergence"]),
            riga["steps"],
            *(f"{figure:.2e}" for figure in figures),
            duration(run.seconds),
            "passed" if verdict["passed"] else "failed",
        )


if __name__ == "__main__":
    main(sys.argv[1:] or sorted(job.stem for job in (EXAMPLES / "paper").glob("*.yaml")))
