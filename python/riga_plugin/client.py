"""The client of the pulse compiler."""

from __future__ import annotations

import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, cast

from . import _binary, _samples
from ._access import Access
from ._binary import PathLike
from ._connection import Connection, PrivateServer
from ._progress import Observer, Progress, observing
from ._record import to_json
from ._samples import Samples
from ._sources import DeviceSource, JobSource, JobText, device_data
from .errors import DamagedBundleError, InputError, ServiceError, VerificationError
from .job import Goal
from .pulse import Pulse, as_pulse
from .sequence import SequenceSource, sequence_request
from .v1 import compiler_pb2, compiler_pb2_grpc
from .verification import Verification

_SEEDS = range(2**64)


class Compiler(Connection):
    """A connection to a pulse compiler. Threads may share it."""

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
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError("give a number of seconds, 0 or more", "time_limit")
        source = JobText(job, device)
        request = compiler_pb2.CompileRequest(
            job_yaml=source.text,
            seed=seed,
            time_limit_seconds=time_limit,
            strict=strict,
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
        _binary.pass_on_warnings(pulse.verification.notes)
        if check and not pulse.verification.passed:
            raise VerificationError(pulse.verification, pulse)
        return pulse

    def verify(
        self,
        pulse: Pulse | Samples,
        *,
        job: JobSource | None = None,
        device: DeviceSource | None = None,
        strict: bool = False,
        check: bool = True,
    ) -> Verification:
        """Checks a pulse's files and simulates its samples anew, trusting no recorded figure.

        Args:
            pulse: A pulse, or the directory of a bundle. With `job`, a lab's own samples in full
                scales: an array of I + iQ, a CSV or NPY file, or a dict of those by channel.
            job: What plain samples are meant to do, in any form that `compile` takes.
            device: A newer calibration to judge the samples on, in any form that `compile` takes.
            strict: Fail where a figure in `Verification.omitted` gets a warning.
            check: With False, a failed verification is returned and not raised.
        """
        judged = None
        try:
            if job is not None:
                verification = self._verify_samples(pulse, JobText(job, device), strict)
            elif isinstance(pulse, Pulse | str | os.PathLike):
                judged = as_pulse(pulse)
                newer = None if device is None else to_json(device_data(device))
                request = compiler_pb2.VerifyRequest(bundle=judged.to_message(), device_yaml=newer)
                verification = self._verify(request, strict)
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
        strict: bool = False,
        check: bool = True,
    ) -> Pulse:
        """Joins pulses into one waveform a channel, verified against the product of the steps.

        Args:
            steps: Each a `Pulse` or a bundle's directory, a list of those that start together, an
                `Rz` or a `Wait`. Or a sequence file, or its content as a dict.
            device: In place of the pulses' own, in any form that `compile` takes.
            goal: For the whole; by default (Σ √goal)² over the pulses played.
            strict: Fail on a warning about what the model leaves out.
            check: With False, a sequence that did not pass is returned too.

        Raises:
            InputError: A step has a mistake, or can be neither placed nor mended.
            VerificationError: The sequence, which the error carries, did not pass.
        """
        request = sequence_request(steps, device, goal)
        request.strict = strict
        file = os.fspath(steps) if isinstance(steps, str | os.PathLike) else None
        try:
            pulse = self._sequence(request)
        except InputError as error:
            raise InputError(error.message, error.field, file) from None
        _binary.pass_on_warnings(pulse.verification.notes)
        if check and not pulse.verification.passed:
            raise VerificationError(pulse.verification, pulse)
        return pulse

    def _sequence(self, request: compiler_pb2.SequenceRequest) -> Pulse:
        stub = compiler_pb2_grpc.PulseCompilerStub(self._open_channel())
        with self._access.calling():
            call = stub.Sequence.future(request, metadata=self._access.metadata)
            try:
                return Pulse.from_message(call.result())
            finally:
                call.cancel()

    def _compile(self, request: compiler_pb2.CompileRequest, observer: Observer) -> Pulse:
        stub = compiler_pb2_grpc.PulseCompilerStub(self._open_channel())
        with self._access.calling():
            events = stub.Compile(request, metadata=self._access.metadata)
            try:
                for event in events:
                    if event.HasField("bundle"):
                        return Pulse.from_message(event.bundle, event.unchanged)
                    if event.HasField("progress"):
                        observer(_progress(event.progress))
            finally:
                events.cancel()
        raise ServiceError(f"{self.address}: the reply ended without a bundle")

    def _verify_samples(self, samples: Pulse | Samples, job: JobText, strict: bool) -> Verification:
        given = _samples.messages(samples, "samples")
        try:
            return self._verify(
                compiler_pb2.VerifyRequest(job_yaml=job.text, samples=given), strict
            )
        except InputError as error:
            raise job.locate(error) from None

    def _verify(self, request: compiler_pb2.VerifyRequest, strict: bool) -> Verification:
        request.strict = strict
        stub = compiler_pb2_grpc.PulseCompilerStub(self._open_channel())
        with self._access.calling():
            call = stub.Verify.future(request, metadata=self._access.metadata)
            try:
                return Verification.from_message(call.result())
            finally:
                call.cancel()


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
    return Compiler(PrivateServer("serve", with_token=True))


def _progress(event: compiler_pb2.Progress) -> Progress:
    known = event.stage in compiler_pb2.Stage.values()
    stage = compiler_pb2.Stage.Name(event.stage) if known else str(event.stage)
    return Progress(
        event.attempt, stage.removeprefix("STAGE_").lower(), event.step, event.infidelity
    )
