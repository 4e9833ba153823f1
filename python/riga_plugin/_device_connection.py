"""The calls to a device service that a `Pulse` and a `LabDevice` share."""

import json
from typing import Any

from . import _binary
from ._connection import Connection
from .errors import InputError
from .v1 import device_pb2, device_pb2_grpc
from .verification import Verification


class DeviceConnection(Connection):
    """A connection to a ``riga.v1.LabDevice``."""

    _pings = False

    def _upload(self, bundle: str, strict: bool) -> Verification:
        done = self._run(
            "upload", bundle, *_binary.flags(to=self.address, strict=strict, json=True)
        )
        if done.returncode != 0:
            self._require_awake()
        return Verification.from_dict(json.loads(done.stdout))

    def _call(self, method: str, request: object, stub: Any = device_pb2_grpc.LabDeviceStub) -> Any:
        call = getattr(stub(self._open_channel()), method)
        return self._result(call.future(request, metadata=self._access.metadata))

    def _run(self, *arguments: str) -> _binary.Completed:
        self._open_channel()
        try:
            return self._access.run(*arguments)
        except InputError as error:
            refusal = error
        # The command has one exit status for bad input, a lost device and a wrong token.
        self._require_awake()
        self._call("GetCalibration", device_pb2.GetCalibrationRequest())
        raise refusal
