"""Times the whole `compile` beside the peers' optimisation alone, one core each."""

import json
import math
import sys
from statistics import median

from timing import BINARY, EXAMPLES, OUT, ROOT, SEEDS, compile_job, duration, header, row, timed

# Each example, with the peers' name for the same problem.
CASES = {"cnot_ideal": "cnot", "cat": "cat"} | {f"chain{n}": f"chain{n}" for n in range(3, 7)}
ALONE = ["bell", "cnot", "manila_ry90", "manila_cnot", "chain7", "chain8", "chain9", "chain10"]


def peer_median(script: str, problem: str, cap: float) -> float:
    """Median seconds to 1e-3, without imports or JIT; infinite if most seeds exceed `cap`."""
    times: list[float] = []
    for seed in SEEDS:
        command = [sys.executable, ROOT / "benchmarks/peers" / script, problem]
        result = json.loads(timed([*command, "--seed", seed, "--cap", cap]).stdout.splitlines()[-1])
        times.append(result["wall_s"] if result["reached"] else math.inf)
        if times.count(math.inf) > len(SEEDS) / 2:
            return math.inf
    return median(times)


def main(names: list[str]) -> None:
    header("Job", "`compile`", "Slowest seed", "Memory", "`verify`", "JAX", "qutip-qtrl", "Lead")
    for name in names:
        bundles = [OUT / f"{name}-{seed}" for seed in SEEDS]
        job = EXAMPLES / f"{name}.yaml"
        runs = [compile_job(job, bundles[seed], "--seed", seed) for seed in SEEDS]
        ours = median(run.seconds for run in runs)
        checks = median(timed([BINARY, "verify", bundle]).seconds for bundle in bundles)
        peers = ["", "", ""]
        if name in CASES:
            jax = peer_median("run_jax.py", CASES[name], 240)
            # Only the faster peer counts, so the second is stopped once it cannot be that.
            cap = min(240, max(jax, 10))
            qtrl = peer_median("run_qtrl.py", CASES[name], cap)
            shown = duration(qtrl) if math.isfinite(qtrl) else f"over {duration(cap)}"
            peers = [duration(jax), shown, f"{min(jax, qtrl) / ours:.0f} ×"]
        slowest, memory = max(run.seconds for run in runs), max(run.megabytes for run in runs)
        row(
            f"`{name}`",
            duration(ours),
            duration(slowest),
            f"{memory:.0f} MB",
            duration(checks),
            *peers,
        )


if __name__ == "__main__":
    main(sys.argv[1:] or [*CASES, *ALONE])
