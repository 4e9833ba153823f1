"""Times the whole `compile` beside the peers' optimisation alone, or beside another binary.

Each has one core, and they take turns seed by seed, since the machine's speed varies. Like the
peers, ours stops at the first pulse that passes; the time with the default `minimise` is given too.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from statistics import median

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
    row,
    timed,
)

# Each example, with the peers' name for the same problem.
CASES = {"cnot_ideal": "cnot", "cat": "cat"} | {f"chain{n}": f"chain{n}" for n in range(3, 7)}
ALONE = ["bell", "cnot", "manila_ry90", "manila_cnot", "chain7", "chain8", "chain9", "chain10"]
ALONE += ["transmon_line_x", "fluxonium_sx", "flux_line_cz", "coupler_cz", "rydberg_cz"]
ALONE += ["chain6_exchange", "chain6_long"]
ALONE += [f"manila_cnot_{kind}" for kind in ("precise", "robust", "spectators")]
# By the name of its script, with the leading one first.
PEERS = {"jax_split": "Expert's JAX", "jax": "Dense JAX", "qtrl": "qutip-qtrl"}
CAP_SECONDS = 240


def first_pass(name: str) -> Path:
    """A copy of the example with `minimise: none`."""
    example = EXAMPLES / f"{name}.yaml"
    if "pulse: {" in example.read_text():
        return edited(example, example.name, ("pulse: {", "pulse: {minimise: none, "))
    return edited(example, example.name, ("\ngate:", "\npulse: {minimise: none}\ngate:"))


def peer_seconds(peer: str, problem: str, seed: int) -> float:
    """To an infidelity of 1e-3, without imports or JIT; infinite beyond the cap."""
    script = ROOT / f"benchmarks/peers/run_{peer}.py"
    run = timed([sys.executable, script, problem, "--seed", seed, "--cap", CAP_SECONDS])
    result = json.loads(run.stdout.splitlines()[-1])
    return float(result["wall_s"]) if result["reached"] else math.inf


def beside_peers(names: list[str], peers: list[str]) -> None:
    """The lead is over the fastest peer."""
    titles = [*(PEERS[peer] for peer in peers), "Lead"] if peers else []
    header("Job", "`compile`", "Slowest seed", "Least energy", "Memory", "`verify`", *titles)
    for name in names:
        runs, checks, gentle = [], [], []
        theirs: dict[str, list[float]] = {peer: [] for peer in peers if name in CASES}
        for seed in SEEDS:
            bundle = OUT / f"{name}-{seed}"
            runs.append(compile_job(first_pass(name), bundle, "--seed", seed))
            example = EXAMPLES / f"{name}.yaml"
            gentle.append(compile_job(example, OUT / f"{name}-energy", "--seed", seed).seconds)
            checks.append(timed([BINARY, "verify", bundle]).seconds)
            for peer, times in theirs.items():
                is_lost = times.count(math.inf) > len(SEEDS) / 2
                times.append(math.inf if is_lost else peer_seconds(peer, CASES[name], seed))
        ours, slowest = median(run.seconds for run in runs), max(run.seconds for run in runs)
        memory = f"{max(run.megabytes for run in runs):.0f} MB"
        medians = [median(times) for times in theirs.values()]
        cells = [duration(t) if t < math.inf else f"over {CAP_SECONDS} s" for t in medians]
        cells = [*cells, f"{min(medians) / ours:.0f} ×"] if medians else [""] * len(titles)
        own = map(duration, [ours, slowest, median(gentle)])
        row(f"`{name}`", *own, memory, duration(median(checks)), *cells)


def beside_binary(names: list[str], other: Path, rounds: int) -> None:
    """The ratio is the median of the pairs' own. Which of a pair goes first alternates."""
    schema = timed([other, "schema", "job"]).stdout
    header("Job", "This binary", "The other", "Ratio", "Ratio of processor time")
    for name in names:
        pairs, ours_job = [], first_pass(name)
        # A release that has no `minimise` always stops at the first pass.
        their_job = ours_job if '"minimise"' in schema else EXAMPLES / f"{name}.yaml"
        for turn, seed in enumerate([*SEEDS] * rounds):
            runs = {
                side: compile_job(
                    their_job if side == "other" else ours_job,
                    OUT / f"{name}-{side}",
                    *("--seed", seed),
                    binary=other if side == "other" else BINARY,
                    must_pass=side == "this",
                )
                for side in sorted(["this", "other"], reverse=turn % 2 == 0)
            }
            pairs.append((runs["this"], runs["other"]))
        cells = ["does not pass", "", ""]
        if all(theirs.passed for _, theirs in pairs):
            cells = [
                duration(median(theirs.seconds for _, theirs in pairs)),
                f"{median(ours.seconds / theirs.seconds for ours, theirs in pairs):.2f}",
                f"{median(ours.cpu_seconds / theirs.cpu_seconds for ours, theirs in pairs):.2f}",
            ]
        row(f"`{name}`", duration(median(ours.seconds for ours, _ in pairs)), *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/benchmark speed", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", default=[*CASES, *ALONE])
    rival = parser.add_mutually_exclusive_group()
    rival.add_argument("--peer", choices=[*PEERS, "none"], help="this one alone; all by default")
    rival.add_argument("--against", type=Path, metavar="BINARY", help="in place of the peers")
    parser.add_argument("--rounds", type=int, default=1, help="of the five seeds, with --against")
    args = parser.parse_args()
    if args.against:
        beside_binary(args.names, args.against.resolve(strict=True), args.rounds)
    else:
        beside_peers(args.names, [peer for peer in PEERS if args.peer in (None, peer)])
