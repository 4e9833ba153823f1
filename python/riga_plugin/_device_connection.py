"""The calls to a device service that a `Pulse` and a `LabDevice` share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from . import _local
from ._access import Access
from ._connection import Connection
from .v1 import compiler_pb2, device_pb2, device_pb2_grpc, local_pb2
from .verification import Verdicts


class DeviceConnection(Connection):
    """A connection to a ``riga.v1.LabDevice``."""

    _pings = False
    _stub = device_pb2_grpc.LabDeviceStub

    def _calibration(self) -> device_pb2.Calibration:
        reply = self._call("GetCalibration", device_pb2.GetCalibrationRequest())
        return cast("device_pb2.Calibration", reply)


def upload(
    gates: Iterable[compiler_pb2.NamedBundle], to: str | DeviceConnection, strict: bool
) -> Verdicts:
    """They pass only if the device has taken the gates."""
    if not isinstance(to, DeviceConnection):
        with DeviceConnection(Access.to(to)) as device:
            return upload(gates, device, strict)
    access = to._access
    request = local_pb2.UploadTo(
        gates=gates,
        calibration=to._calibration(),
        strict=strict,
        address=access.address,
        token=access.token,
        authority=access.authority.read_bytes() if access.authority else None,
        allow_insecure=access.allow_insecure,
    )
    verdicts = Verdicts.from_message(_local.call("Upload", request).verifications, request.gates)
    if not verdicts:
        to._require_awake()
    return verdicts
