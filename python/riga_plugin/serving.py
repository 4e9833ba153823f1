"""Serves a lab's own Python object as a ``riga.v1.LabDevice``."""

from __future__ import annotations

import hashlib
import hmac
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

import grpc

from ._access import Access
from ._binary import PathLike
from ._record import plain, to_json
from .device import Device
from .errors import InputError
from .experiment import Counts, Experiment, UploadedPulse, counts_message, uploaded
from .v1 import device_pb2, device_pb2_grpc

_T = TypeVar("_T")
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    # Two labs on one port would share the experiments between them.
    ("grpc.so_reuseport", 0),
    # A client pings for as long as the experiments take.
    ("grpc.http2.max_ping_strikes", 0),
]


class Lab(Protocol):
    """What `serve_lab` asks of a lab. Its methods are called one at a time, on one thread."""

    def calibration(self) -> Device | Mapping[str, Any] | PathLike:
        """The current calibration: a `Device`, a dict or the path of a device file."""

    def run(self, experiments: list[Experiment]) -> Iterable[Counts]:
        """Each experiment's counts, in their order, such as ``{"01": 412, "11": 88}``.

        A generator is not asked for more once the caller is gone.
        """


class ServedLab:
    """A lab behind a device service. As a context manager, it stops serving at its end.

    Attributes:
        address: Where it listens.
        pulse: What the last upload of a pulse left. The lab gets it too, if it has a method
            ``upload(pulse)``.
        gates: The same of a gate set, by name, for a method ``upload_gates(gates)``.
        error: The last exception in the lab's own code.
    """

    def __init__(self, lab: Lab, listen: str, token: str | None, allow_remote: bool) -> None:
        host, _, port = listen.rpartition(":")
        if not host or not port.isdecimal():
            raise InputError("write host:port, with port 0 for any that is free", "listen")
        if not (Access(host.strip("[]"), 0).is_loopback or allow_remote):
            raise InputError(
                "others could then play on the lab's instruments, over a link that is not "
                "encrypted: listen on 127.0.0.1, or give allow_insecure_remote_access=True",
                "listen",
            )
        for method in ("calibration", "run"):
            if not callable(getattr(lab, method, None)):
                raise InputError(f"a {type(lab).__name__} has no method `{method}`", "lab")
        self.pulse: UploadedPulse | None = None
        self.gates: dict[str, UploadedPulse] = {}
        self.error: BaseException | None = None
        self._lab, self._token = lab, token
        self._workers = ThreadPoolExecutor(1, "riga-lab")
        self._server = grpc.server(self._workers, options=_OPTIONS)
        device_pb2_grpc.add_LabDeviceServicer_to_server(_Service(self), self._server)
        try:
            self.address = f"{host}:{self._server.add_insecure_port(listen)}"
        except RuntimeError:
            raise InputError(f"cannot listen on {listen}: is it in use?", "listen") from None
        self._server.start()

    def wait(self) -> None:
        """Serves until Ctrl-C, or until another thread closes it."""
        self._server.wait_for_termination()

    def close(self) -> None:
        """Drops the calls in hand. The lab's own code is left to end by itself."""
        self._server.stop(None)
        self._workers.shutdown(wait=False)

    def __enter__(self) -> ServedLab:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ServedLab {type(self._lab).__name__} on {self.address}>"


class _Service(device_pb2_grpc.LabDeviceServicer):
    def __init__(self, served: ServedLab) -> None:
        self._served, self._lab = served, served._lab
        self._pulse: device_pb2.SampledPulse | None = None
        self._gates: dict[str, device_pb2.SampledPulse] = {}

    def GetCalibration(self, request: object, context: Any) -> device_pb2.Calibration:
        return self._answer("calibration", context, self._calibration)

    def Run(self, request: device_pb2.RunRequest, context: Any) -> device_pb2.RunReply:
        experiments = [Experiment.from_message(message) for message in request.experiments]

        def play() -> device_pb2.RunReply:
            returned = self._lab.run(experiments) if context.is_active() else []
            is_lazy = isinstance(returned, Iterator)
            return counts_message(_while_active(returned, context) if is_lazy else returned)

        return self._answer("run", context, play)

    def Upload(self, request: device_pb2.UploadRequest, context: Any) -> device_pb2.UploadReply:
        pulse = uploaded(request.pulse)
        self._hand_over("upload", pulse, request.calibration_id, context)
        self._served.pulse, self._pulse = pulse, request.pulse
        return device_pb2.UploadReply()

    def UploadGates(
        self, request: device_pb2.UploadGatesRequest, context: Any
    ) -> device_pb2.UploadReply:
        gates = {name: uploaded(pulse) for name, pulse in sorted(request.gates.items())}
        self._hand_over("upload_gates", gates, request.calibration_id, context)
        self._served.gates, self._gates = gates, dict(request.gates)
        return device_pb2.UploadReply()

    def GetPulse(
        self, request: device_pb2.GetPulseRequest, context: Any
    ) -> device_pb2.GetPulseReply:
        held = self._gates.get(request.gate) if request.gate else self._pulse
        reply = self._answer("upload", context, lambda: device_pb2.GetPulseReply(pulse=held))
        if request.gate and held is None:
            why = f"the device holds no gate `{request.gate}`: upload a gate set that has it"
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, why)
        return reply

    def _hand_over(self, method: str, pulses: object, calibration_id: str, context: Any) -> None:
        if self.GetCalibration(None, context).id != calibration_id:
            why = "the calibration has changed since the pulse was verified"
            context.abort(grpc.StatusCode.FAILED_PRECONDITION, why)
        if upload := getattr(self._lab, method, None):
            self._answer(method, context, lambda: upload(pulses))
        elif method == "upload_gates" and hasattr(self._lab, "upload"):
            why = "the lab loads single pulses only: give it a method `upload_gates(gates)`"
            context.abort(grpc.StatusCode.FAILED_PRECONDITION, why)

    def _calibration(self) -> device_pb2.Calibration:
        given = self._lab.calibration()
        device = Device.load(given) if isinstance(given, str | os.PathLike) else given
        text = to_json(plain(device, "calibration"))
        digest = hashlib.sha256(text.encode()).hexdigest()
        return device_pb2.Calibration(id=digest, device_yaml=text)

    def _answer(self, method: str, context: Any, work: Callable[[], _T]) -> _T:
        if (token := self._served._token) is not None:
            given = dict(context.invocation_metadata()).get("authorization", "")
            if not hmac.compare_digest(given.encode(), f"Bearer {token}".encode()):
                context.abort(grpc.StatusCode.UNAUTHENTICATED, "the token is missing or wrong")
        try:
            return work()
        except BaseException as error:
            # On this thread even SystemExit would reach nobody, and leave the call unanswered.
            self._served.error = error
            logging.getLogger("riga_plugin").exception("the lab's %s() failed", method)
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            context.abort(grpc.StatusCode.ABORTED, f"in its {method}(), {kind}{error}"[:600])
            raise


def _while_active(counts: Iterable[Counts], context: Any) -> Iterator[Counts]:
    for each in counts:
        yield each
        if not context.is_active():
            return


def serve_lab(
    lab: Lab,
    listen: str = "127.0.0.1:0",
    *,
    token: str | None = None,
    allow_insecure_remote_access: bool = False,
) -> ServedLab:
    """Serves an object with ``calibration()`` and ``run(experiments)``, from this process.

    Args:
        listen: By default a free port on loopback.
        token: What clients must give. By default none is asked for.
        allow_insecure_remote_access: Listen beyond loopback, though nothing is encrypted.
    """
    return ServedLab(lab, listen, token, allow_insecure_remote_access)
