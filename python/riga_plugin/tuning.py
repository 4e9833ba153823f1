"""Tunes gates on a device, from its counts."""

from __future__ import annotations

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _binary
from ._access import Access
from ._binary import PathLike
from .device import Device
from .errors import InputError, RigaError
from .lab import LabDevice
from .pulse import Pulse
from .serving import Lab, ServedLab, serve_lab

Gates = Mapping[str, Pulse | PathLike] | Iterable[Pulse | PathLike] | Pulse | PathLike
Target = str | LabDevice | ServedLab | Lab


@dataclass(frozen=True, kw_only=True)
class TunedGate:
    """A gate after tuning. Its figures are estimates from counts, without decoherence.

    Attributes:
        uncertainty: The root mean square of the true infidelity's distance from `infidelity`.
        unchanged: It got no better, and `pulse` plays what was given.
    """

    pulse: Pulse
    passed: bool
    infidelity_before: float
    infidelity: float
    uncertainty: float
    unchanged: bool
    reasons: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TuningResult:
    """What a tuning left in `directory`. It is true if every gate passed.

    Attributes:
        gates: By name. Empty if it stopped before any was measured.
        stopped: Why it did not come to its end. The same call resumes.
    """

    directory: Path
    passed: bool
    shots: int
    gates: Mapping[str, TunedGate]
    stopped: str | None
    warnings: tuple[str, ...]

    @property
    def device(self) -> Device:
        """The lab's calibration, with what was learnt."""
        return Device.load(self.directory / "device.yaml")

    @property
    def report(self) -> Path:
        """The page with the plots."""
        return self.directory / "report.html"

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = [
            f"{'PASSED' if self.passed else 'FAILED'}  {self.directory}, in {self.shots} shots"
        ]
        for name, gate in self.gates.items():
            figure = f"{gate.infidelity:.2e} ± {gate.uncertainty:.1e}"
            before = "unchanged" if gate.unchanged else f"from {gate.infidelity_before:.2e}"
            lines.append(f"  {name}: measured infidelity {figure}, {before}")
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])


@dataclass(frozen=True, kw_only=True)
class TuningPlan:
    """What a tuning would play at most. `rounds` counts the calls of the lab."""

    shots: int
    rounds: int
    longest_sequence_ns: float
    longest_samples: Mapping[str, int]


class TuningError(RigaError):
    """A tuning stopped, or a gate ended above the goal. `tuning` has the best gates so far."""

    def __init__(self, tuning: TuningResult) -> None:
        super().__init__(tuning)
        self.tuning = tuning

    def __str__(self) -> str:
        if self.tuning.stopped:
            return f"the tuning stopped, and the same call resumes it: {self.tuning.stopped}"
        gates = self.tuning.gates.items()
        return "; ".join(f"{name}: {reason}" for name, gate in gates for reason in gate.reasons)


def tune(
    gates: Gates,
    on: Target,
    out: PathLike,
    *,
    shots: float,
    goal: float | None = None,
    seed: int | None = None,
    gap: str | None = None,
    check: bool = True,
    progress: bool | Callable[[str], object] = True,
) -> TuningResult:
    """Tunes the gates together on a lab, in at most `shots` shots, as ``riga-plugin tune`` does.

    Args:
        gates: Bundles' directories or pulses, in a list or by name.
        on: An address, a connected or served device, or a lab as `serve_lab` takes it.
        out: A new or empty directory, or that of the same call, which then resumes.
        progress: Whether to print a line after each round, or what to call with it.

    Raises:
        TuningError: With `check`, if it stopped or a gate did not pass.
        KeyboardInterrupt: After the best gates so far have been written.
    """
    directory = Path(_binary.argument(out))
    with _saved(gates) as bundles, _reached(on) as (access, served):
        flags = _binary.flags(
            on=access.address, out=directory, shots=shots, goal=goal, seed=seed, gap=gap, json=True
        )
        if served:
            served.error = None
        summary = _follow(access, ["tune", *bundles, *flags], progress)
    tuning = TuningResult(
        directory=directory,
        passed=summary["passed"],
        shots=summary["shots"],
        gates={name: _gate(directory / name, gate) for name, gate in summary["gates"].items()},
        stopped=summary["stopped"],
        warnings=tuple(summary["warnings"]),
    )
    _binary.pass_on_warnings(f"warning: {warning}" for warning in tuning.warnings)
    if check and not tuning.passed:
        raise TuningError(tuning) from (served.error if served else None)
    return tuning


def plan_tuning(gates: Gates, *, shots: float, gap: str | None = None) -> TuningPlan:
    """What `tune` would play, by the gates' own devices. It plays nothing."""
    with _saved(gates) as bundles:
        flags = _binary.flags(shots=shots, gap=gap, plan=True, json=True)
        return TuningPlan(**json.loads(_binary.run("tune", *bundles, *flags).stdout))


def _gate(directory: Path, summary: Mapping[str, Any]) -> TunedGate:
    figures = ("infidelity_before", "infidelity", "uncertainty", "unchanged")
    return TunedGate(
        pulse=Pulse.load(directory),
        passed=summary["verification"]["passed"],
        reasons=tuple(summary["verification"]["reasons"]),
        **{name: summary["tuning"][name] for name in figures},
    )


@contextlib.contextmanager
def _saved(gates: Gates) -> Iterator[list[str]]:
    """The gates as directories with their names. A pulse in a list is named by its place."""
    given = [gates] if isinstance(gates, Pulse | str | os.PathLike) else gates
    named = given.items() if isinstance(given, Mapping) else ((None, gate) for gate in given)
    with tempfile.TemporaryDirectory(prefix="riga-") as folder:
        bundles = []
        for index, (name, gate) in enumerate(named):
            if name is None and not isinstance(gate, Pulse):
                bundles.append(_binary.argument(gate))
                continue
            name = f"gate{index}" if name is None else name
            if name in ("", "..") or Path(name).name != name:
                raise InputError(f"{name!r} cannot name a directory", "gates")
            pulse = gate if isinstance(gate, Pulse) else Pulse.load(gate)
            bundles.append(str(pulse.save(Path(folder, name))))
        if not bundles:
            raise InputError("empty: give at least one gate", "gates")
        yield bundles


@contextlib.contextmanager
def _reached(on: Target) -> Iterator[tuple[Access, ServedLab | None]]:
    if isinstance(on, str):
        yield Access.to(on), None
    elif isinstance(on, LabDevice):
        yield on._access, None
    elif isinstance(on, ServedLab):
        yield Access.to(on.address, on._token, allow_insecure_remote_access=True), on
    else:
        with serve_lab(on) as served:
            yield Access.to(served.address), served


def _follow(
    access: Access, arguments: list[str], progress: bool | Callable[[str], object]
) -> dict[str, Any]:
    """Runs the command to its end. An exception here is passed to it as Ctrl-C, and then raised."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [_binary.binary_path(), *arguments, *access.flags],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=_binary.environment(access.environment),
            # A terminal's Ctrl-C must not reach it twice, which would abandon the gates.
            start_new_session=True,
        )
        said = b""
        try:
            for line in process.stderr or ():
                said += line
                if progress and line.startswith(b"["):
                    show = progress if callable(progress) else _remark
                    show(line.decode(errors="replace").rstrip())
        except BaseException:
            process.send_signal(signal.SIGTERM)
            raise
        finally:
            process.communicate()
        output.seek(0)
        done = subprocess.CompletedProcess(arguments, process.returncode, output.read(), said)
    return dict(json.loads(_binary.concluded(done, "tune").stdout))


def _remark(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
