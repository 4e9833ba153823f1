"""Turns each way to give a job or a device into the plain data that a server takes."""

import os
from collections.abc import Mapping
from typing import Any

from . import _local
from ._access import is_address
from ._binary import PathLike
from ._record import plain, to_json
from .device import Device
from .errors import InputError
from .job import Job
from .lab import LabDevice, connected

JobSource = Job | Mapping[str, Any] | PathLike
DeviceSource = Device | Mapping[str, Any] | LabDevice | PathLike


def device_data(source: DeviceSource) -> Any:
    if isinstance(source, LabDevice) or (isinstance(source, str) and is_address(source)):
        with connected(source) as device:
            return device.calibration().to_dict()
    if isinstance(source, str | os.PathLike):
        return Device.load(source).to_dict()
    return plain(source, "device")


def device_text(source: DeviceSource | None) -> str | None:
    return None if source is None else to_json(device_data(source))


class JobText:
    """A job with its device inline, which can trace an error back to the job's file."""

    def __init__(self, job: JobSource, device: DeviceSource | None) -> None:
        if isinstance(job, str) and "\n" in job:
            raise InputError("this is text and no path: give a path, a dict or a Job", "job")
        self._file = job if isinstance(job, str | os.PathLike) else None
        self._device = None if device is None else device_data(device)
        if self._file is not None:
            self.text = to_json(self._read(self._file))
            return
        keys = vars(job) if isinstance(job, Job) else job
        if not isinstance(keys, Mapping):
            raise InputError(f"found a {type(job).__name__}: give a path, a dict or a Job", "job")
        if self._device is None and keys.get("device") is not None:
            self._device = device_data(keys["device"])
        self.text = to_json(plain({**keys, "device": self._device}))

    def locate(self, error: InputError) -> InputError:
        """The server's error, with its file and line where it has them."""
        of_request = error.field.startswith(("warm_start", "samples", "time_limit"))
        in_other_device = self._device is not None and error.field.startswith("device")
        if self._file is None or of_request or in_other_device:
            return error
        try:
            self._read(self._file, locate=error.field)
        except InputError as place:
            return InputError(error.message, place.field, place.file, place.line)
        return error

    def _read(self, file: PathLike, locate: str | None = None) -> Any:
        device = None if self._device is None else to_json(self._device)
        return _local.read("ReadJob", file, device_yaml=device, locate=locate)
