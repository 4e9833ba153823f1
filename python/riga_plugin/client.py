"""The client of the pulse compiler."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, cast, overload

from . import _local, _samples, _server
from ._access import Access
from ._binary import PathLike
from ._connection import Connection
from ._progress import Observer, Progress, observing
from ._record import plain, to_json
from ._samples import Samples
from ._sources import DeviceSource, JobSource, JobText, device_text
from .batch import Batch, BatchSource, Entry, Run
from .device import Device
from .errors import DamagedBundleError, InputError, ServiceError, VerificationError, warn
from .gates import GateSet
from .job import Goal, Job
from .pulse import Pulse, as_pulse
from .sequence import SequenceSource, sequence_request
from .v1 import compiler_pb2, compiler_pb2_grpc
from .verification import Verdicts, Verification

_SEEDS = range(2**64)
# The gates of a set that are verified at once.
_AT_ONCE = 8
# The latest revision of a vendor folder that this package's own program can check.
_VENDOR_REVISION = 3


@dataclass(frozen=True)
class Checked:
    """A file without a mistake: what it describes, and what is worth knowing of it."""

    summary: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return self.summary


class Compiler(Connection):
    """A connection to a pulse compiler. Threads may share it."""

    _stub = compiler_pb2_grpc.PulseCompilerStub

    def compile(
        self,
        job: JobSource,
        *,
        device: DeviceSource | None = None,
        seed: int | None = None,
        warm_start: Pulse | Samples | None = None,
        time_limit: float | None = None,
        progress: Observer | bool | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Pulse:
        """Compiles a gate into verified waveforms. Ctrl-C stops the server's work.

        Args:
            job: A job file, its content as a dict, or a `Job`.
            device: In place of the job's: a file, a dict, a `Device`, an address or a `LabDevice`.
            seed: In place of the job's ``pulse.seed``.
            warm_start: A pulse, a bundle, or plain samples as for `verify`, to start from. If
                they pass, they are returned.
            time_limit: The seconds after which the best pulse so far is verified and returned.
            progress: A function to call with each `Progress`, or whether to show it. By default
                it shows in a terminal or a notebook.
            strict: Fail where a figure in `Verification.omitted` gets a warning.
            check: With False, a pulse that did not pass is returned too.

        Raises:
            InputError: The job or the device has a mistake.
            VerificationError: The best pulse, which the error carries, did not pass.
        """
        if seed is not None and not (isinstance(seed, Integral) and int(seed) in _SEEDS):
            raise InputError("give a whole number, 0 or more", "seed")
        source = JobText(job, device)
        request = compiler_pb2.CompileRequest(
            job_yaml=source.text,
            seed=seed,
            time_limit_seconds=_seconds(time_limit),
            strict=strict,
            vendor_revision=_VENDOR_REVISION,
        )
        if _samples.is_bundle(warm_start):
            request.warm_start.CopyFrom(as_pulse(cast("PathLike", warm_start)).to_message())
        elif warm_start is not None:
            request.warm_start_samples.extend(_samples.messages(warm_start, "warm_start"))
        try:
            with observing(progress) as observer:
                pulse = self._compile(request, observer)
        except InputError as error:
            raise source.locate(error) from None
        warn(pulse.verification.warnings)
        if check and not pulse.verification.passed:
            raise VerificationError(pulse.verification, pulse)
        return pulse

    @overload
    def verify(
        self,
        pulse: GateSet,
        *,
        device: DeviceSource | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Verdicts: ...
    @overload
    def verify(
        self,
        pulse: Pulse | Samples,
        *,
        job: JobSource | None = None,
        device: DeviceSource | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Verification: ...
    def verify(
        self,
        pulse: GateSet | Pulse | Samples,
        *,
        job: JobSource | None = None,
        device: DeviceSource | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Verification | Verdicts:
        """Checks a pulse's files and simulates its samples anew, trusting no recorded figure.

        Args:
            pulse: A pulse, a bundle's directory or a gate set. With `job`, a lab's own samples in
                full scales: an array of I + iQ, a CSV or NPY file, or a dict of those by channel.
            job: What plain samples are meant to do, in any form that `compile` takes.
            device: A newer calibration to judge the samples on, in any form that `compile` takes.
            strict: Fail where a figure in `Verification.omitted` gets a warning.
            check: With False, a failed verification is returned and not raised.
        """
        if isinstance(pulse, GateSet):
            verdicts = self._verify_gates(pulse, device_text(device), strict)
            if check and not verdicts:
                raise VerificationError(verdicts.worst, pulse)
            return verdicts
        judged = None
        try:
            if job is not None:
                verification = self._verify_samples(pulse, JobText(job, device), strict)
            elif isinstance(pulse, Pulse | str | os.PathLike):
                judged = as_pulse(pulse)
                verification = self._verify_pulse(judged, device_text(device), strict)
            else:
                raise InputError("missing: plain samples need the job that they are for", "job")
        except DamagedBundleError as damage:
            verification = Verification(reasons=(damage.message,))
        if check and not verification.passed:
            raise VerificationError(verification, judged)
        return verification

    def sequence(
        self,
        steps: SequenceSource,
        *,
        device: DeviceSource | None = None,
        goal: Goal | Mapping[str, Any] | None = None,
        model: Mapping[str, Any] | None = None,
        verify: Mapping[str, Any] | None = None,
        correct: bool | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Pulse:
        """Joins pulses into one waveform a channel, verified against the product of the steps.

        Args:
            steps: Each a `Pulse` or a bundle's directory, a list of those that start together, an
                `Rz` or a `Wait`. Or a sequence file, or its content as a dict.
            device: In place of the pulses' own, in any form that `compile` takes.
            goal: For the whole, and under ``each`` for any gate's or wait's error in context.
            model: As in a sequence file, such as ``{"neighbours": True}``.
            verify: As in a sequence file, such as ``{"method": "local"}``.
            correct: With False, the pulses are judged as they are, and no sample is changed.
            strict: Fail on a warning about what the model leaves out.
            check: With False, a sequence that did not pass is returned too.

        Raises:
            InputError: A step has a mistake, or can be neither placed nor mended.
            VerificationError: The sequence, which the error carries, did not pass.
        """
        request = sequence_request(
            steps, device, goal=goal, model=model, verify=verify, correct=correct
        )
        request.strict = strict
        request.vendor_revision = _VENDOR_REVISION
        file = os.fspath(steps) if isinstance(steps, str | os.PathLike) else None
        try:
            pulse = Pulse.from_message(self._call("Sequence", request))
        except InputError as error:
            raise InputError(error.message, error.field, file) from None
        warn(pulse.verification.warnings)
        if check and not pulse.verification.passed:
            raise VerificationError(pulse.verification, pulse)
        return pulse

    def batch(
        self,
        batch: BatchSource,
        out: PathLike | None = None,
        *,
        device: DeviceSource | None = None,
        time_limit: float | None = None,
        strict: bool = False,
        progress: Callable[[Entry], object] | None = None,
    ) -> Batch:
        """Compiles a gate set, as ``riga-plugin batch`` does. It carries on past a failure.

        Args:
            batch: A batch file, or its content as a dict.
            out: The folder for the bundles. Those in it that still verify are kept.
            device: In place of the file's, in any form that `compile` takes.
            time_limit: The seconds that each gate may take.
            strict: Fail a gate where a figure in `Verification.omitted` gets a warning.
            progress: Called with each entry, once its bundle is saved.
        """
        run = Run(batch, out, device, _seconds(time_limit), strict, progress)
        if run.costs:
            with self._stream("Batch", run.request(run.costs)) as events:
                for event in events:
                    run.take(event)
        return run.outcome()

    def check(self, source: JobSource | Device, *, device: DeviceSource | None = None) -> Checked:
        """Finds the mistakes in a job, a device, a batch or a sequence without compiling.

        Args:
            source: A file, its content as a dict, a `Job` or a `Device`.
            device: In place of the source's own, in any form that `compile` takes.

        Raises:
            InputError: It has a mistake.
        """
        if isinstance(source, str | os.PathLike):
            reply = _local.read("Check", source, device_yaml=device_text(device))
        else:
            reply = self._call("Check", _check_request(source, device))
        warn(reply.warnings)
        return Checked(reply.summary, tuple(reply.warnings), tuple(reply.notes))

    def _compile(self, request: compiler_pb2.CompileRequest, observer: Observer) -> Pulse:
        with self._stream("Compile", request) as events:
            for event in events:
                if event.HasField("bundle"):
                    return Pulse.from_message(event.bundle, event.unchanged)
                if event.HasField("progress"):
                    observer(_progress(event.progress))
        raise ServiceError(f"{self.address}: the reply ended without a bundle")

    def _verify_samples(self, samples: Pulse | Samples, job: JobText, strict: bool) -> Verification:
        given = _samples.messages(samples, "samples")
        try:
            return self._verify(job_yaml=job.text, samples=given, strict=strict)
        except InputError as error:
            raise job.locate(error) from None

    def _verify_gates(self, gates: GateSet, device: str | None, strict: bool) -> Verdicts:
        def verify(name: str) -> Verification:
            try:
                return self._verify_pulse(gates[name], device, strict)
            except InputError as error:
                raise InputError(error.message, error.field, name) from None

        threads = ThreadPoolExecutor(_AT_ONCE)
        try:
            return Verdicts(dict(zip(gates, threads.map(verify, gates), strict=True)))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _verify_pulse(self, pulse: Pulse, device: str | None, strict: bool) -> Verification:
        return self._verify(bundle=pulse.to_message(), device_yaml=device, strict=strict)

    def _verify(self, **fields: Any) -> Verification:
        return Verification.from_message(self._call("Verify", compiler_pb2.VerifyRequest(**fields)))


def connect(
    address: str | None = None,
    *,
    token: str | None = None,
    token_file: PathLike | None = None,
    tls_ca: PathLike | None = None,
    allow_insecure_remote_access: bool = False,
) -> Compiler:
    """Connects to ``riga-plugin serve`` or, without an address, starts a private server.

    A private server listens on loopback and answers only this connection. It stops when the
    connection is closed, or when this process ends in any way.

    Args:
        address: ``host:port``, or ``https://host:port`` for TLS with public certificates.
        token: The server's bearer token. By default that in `token_file`, or in ``RIGA_TOKEN``.
        tls_ca: Use TLS and trust this PEM certificate. By default that in ``RIGA_TLS_CA``.
        allow_insecure_remote_access: Let the token leave this machine without TLS.
    """
    if address is not None:
        return Compiler(Access.to(address, token, token_file, tls_ca, allow_insecure_remote_access))
    if token or token_file or tls_ca:
        raise InputError("missing: a token or a certificate needs its server's address", "address")
    return Compiler(_server.for_connection())


def _seconds(time_limit: float | None) -> float | None:
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError("give a number of seconds, 0 or more", "time_limit")
    return time_limit


def _check_request(
    source: Job | Device | Mapping[str, Any], device: DeviceSource | None
) -> compiler_pb2.CheckRequest:
    keys = vars(source) if isinstance(source, Job | Device) else source
    if not isinstance(keys, Mapping):
        raise InputError(f"found a {type(source).__name__}: give a path or a dict", "source")
    if "steps" in keys:
        sequence = sequence_request(keys, device)
        return compiler_pb2.CheckRequest(
            text=sequence.sequence_yaml, device_yaml=sequence.device_yaml, bundles=sequence.bundles
        )
    return compiler_pb2.CheckRequest(
        text=to_json(plain({**keys, "device": None})),
        device_yaml=device_text(keys.get("device") if device is None else device),
    )


def _progress(event: compiler_pb2.Progress) -> Progress:
    known = event.stage in compiler_pb2.Stage.values()
    stage = compiler_pb2.Stage.Name(event.stage) if known else str(event.stage)
    return Progress(
        event.attempt, stage.removeprefix("STAGE_").lower(), event.step, event.infidelity
    )
