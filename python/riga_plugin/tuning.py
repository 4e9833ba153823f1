"""Tunes gates on a device, from its counts."""

from __future__ import annotations

import contextlib
import os
import queue
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import grpc

from . import _local
from ._access import Access
from ._binary import PathLike
from .device import Device
from .errors import InputError, RigaError, ServiceError, warn
from .gates import GateSet
from .lab import LabDevice
from .pulse import Pulse, as_pulse
from .serving import Lab, ServedLab, serve_lab
from .v1 import compiler_pb2, compiler_pb2_grpc, local_pb2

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
    def pulses(self) -> GateSet:
        """The tuned pulses, by name."""
        return GateSet({name: gate.pulse for name, gate in self.gates.items()})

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
        gates: A gate set, or bundles' directories or pulses, in a list or by name.
        on: An address, a connected or served device, or a lab as `serve_lab` takes it.
        out: A new or empty directory, or that of the same call, which then resumes.
        progress: Whether to print a line after each round, or what to call with it.

    Raises:
        TuningError: With `check`, if it stopped or a gate did not pass.
        KeyboardInterrupt: After the best gates so far have been written.
    """
    directory = Path(out).expanduser()
    start = _start(gates, shots, gap, seed)
    if goal is not None:
        start.goal = float(goal)
    show = progress if callable(progress) else _remark if progress else None
    with _reached(on) as (lab, served):
        start.calibration.CopyFrom(lab._calibration())
        if served:
            served.error = None
        result = _relay(start, directory, lab, show)
    tuning = TuningResult(
        directory=directory,
        passed=result.passed,
        shots=result.shots,
        gates={gate.name: _gate(gate.bundle) for gate in result.gates},
        stopped=result.stopped if result.HasField("stopped") else None,
        warnings=tuple(result.warnings),
    )
    warn(tuning.warnings)
    if check and not tuning.passed:
        raise TuningError(tuning) from (served.error if served else None)
    return tuning


def plan_tuning(gates: Gates, *, shots: float, gap: str | None = None) -> TuningPlan:
    """What `tune` would play, by the gates' own devices. It plays nothing."""
    requests = iter([compiler_pb2.TuneRequest(start=_start(gates, shots, gap))])
    with (
        _local.Local() as server,
        server._stream("Tune", requests, compiler_pb2_grpc.PulseCompilerStub) as events,
    ):
        plan = next(events).plan
    return TuningPlan(
        shots=plan.shots,
        rounds=plan.rounds,
        longest_sequence_ns=plan.longest_sequence_ns,
        longest_samples=dict(sorted(plan.longest_samples.items())),
    )


def _start(
    gates: Gates, shots: float, gap: str | None, seed: int | None = None
) -> compiler_pb2.TuneStart:
    if not (isinstance(shots, Real) and 0 <= shots < 2**64 and float(shots).is_integer()):
        raise InputError("give a whole number, such as 2e5", "shots")
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**64):
        raise InputError("give a whole number, 0 or more", "seed")
    given = [gates] if isinstance(gates, Pulse | str | os.PathLike) else gates
    if isinstance(given, Mapping):
        named = list(given.items())
    else:
        named = [(_name(gate, place), gate) for place, gate in enumerate(given)]
    return compiler_pb2.TuneStart(
        gates=[as_pulse(gate)._named(name) for name, gate in named],
        shots=int(shots),
        gap=None if gap is None else str(gap),
        seed=seed,
    )


def _name(gate: Pulse | PathLike, place: int) -> str:
    """A bundle goes by its directory's name, and a pulse by its place in the list."""
    if isinstance(gate, Pulse):
        return f"gate{place}"
    return os.path.basename(os.path.abspath(os.path.expanduser(gate)))


def _gate(bundle: compiler_pb2.Bundle) -> TunedGate:
    pulse = Pulse.from_message(bundle)
    measured = ("infidelity_before", "infidelity", "uncertainty", "unchanged")
    return TunedGate(
        pulse=pulse,
        passed=pulse.verification.passed,
        reasons=pulse.verification.reasons,
        **{name: pulse.manifest["tuning"][name] for name in measured},
    )


@contextlib.contextmanager
def _reached(on: Target) -> Iterator[tuple[LabDevice, ServedLab | None]]:
    if isinstance(on, LabDevice):
        yield on, None
    elif isinstance(on, str):
        with LabDevice(Access.to(on)) as lab:
            yield lab, None
    else:
        with contextlib.nullcontext(on) if isinstance(on, ServedLab) else serve_lab(on) as served:
            access = Access.to(served.address, served._token, allow_insecure_remote_access=True)
            with LabDevice(access) as lab:
                yield lab, served


def _relay(
    start: compiler_pb2.TuneStart,
    directory: Path,
    lab: LabDevice,
    show: Callable[[str], object] | None,
) -> compiler_pb2.TuningResult:
    """Plays what the server asks for, so that nothing is played once this process is gone.

    An exception here stops the tuning, and is raised when the best gates so far are written.
    """
    outbox: queue.SimpleQueue[local_pb2.TuneInto | None] = queue.SimpleQueue()
    path = os.fsencode(directory.absolute())

    def send(**request: Any) -> None:
        outbox.put(local_pb2.TuneInto(request=compiler_pb2.TuneRequest(**request), path=path))

    send(start=start)
    with (
        _local.Local() as server,
        server._stream("Tune", iter(outbox.get, None)) as call,
        # Ctrl-C must not land inside gRPC's iterator, which could then not be read on.
        ThreadPoolExecutor(1) as reader,
    ):
        try:
            while not (event := reader.submit(next, call).result()).HasField("result"):
                if event.HasField("run"):
                    send(**_played(event.run, lab))
                elif event.HasField("round") and show:
                    show(event.round.text)
        except BaseException:
            send(stop=True)
            with contextlib.suppress(grpc.RpcError):
                reader.submit(list, call).result()
            raise
        finally:
            outbox.put(None)
            call.cancel()
    result: compiler_pb2.TuningResult = event.result
    return result


def _played(experiments: object, lab: LabDevice) -> dict[str, Any]:
    try:
        return {"counts": lab._call("Run", experiments)}
    except (InputError, ServiceError) as error:
        code = error.code if isinstance(error, ServiceError) else "INVALID_ARGUMENT"
        why = str(error).removeprefix(f"{lab.address}: ").removesuffix(f" ({code})")
        return {
            "failure": compiler_pb2.LabFailure(code=grpc.StatusCode[code].value[0], message=why)
        }


def _remark(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
