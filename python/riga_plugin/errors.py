"""What the package raises."""

import warnings
from collections.abc import Iterable
from typing import Any

from .verification import Verification


class RigaError(Exception):
    """The base of this package's exceptions."""


class InputError(RigaError, ValueError):
    """A mistake in a job, a device, a bundle or an argument.

    Attributes:
        message: What is wrong, and the remedy.
        field: The path to the field, such as ``device.modes[0].frequency``, or "".
        file: The file, where the input came from one.
        line: The line in that file, from 1.
    """

    def __init__(
        self, message: str, field: str = "", file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(message, field, file, line)
        self.message = message
        self.field = field
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.field, self.message) if part)


class DamagedBundleError(InputError):
    """A bundle's files are not as they were written."""


class VerificationError(RigaError):
    """A pulse did not pass.

    Attributes:
        verification: The figures and the reasons. Of a gate set, it is `Verdicts.worst`.
        pulse: The `Pulse` or `GateSet` judged, which after a compile is the best pulse found.
            None for a bundle whose files are damaged.
    """

    def __init__(self, verification: Verification, pulse: Any = None) -> None:
        super().__init__(verification, pulse)
        self.verification = verification
        self.pulse = pulse

    def __str__(self) -> str:
        return "the pulse did not pass: " + "; ".join(self.verification.reasons)


class UploadError(VerificationError):
    """The pulse failed on the device's current calibration, or the device refused it."""

    def __str__(self) -> str:
        return "nothing was uploaded: " + "; ".join(self.verification.reasons)


class ServiceError(RigaError):
    """A compiler or a device could not be reached, or refused the call.

    Attributes:
        message: What happened.
        code: The gRPC status, such as ``UNAVAILABLE``, ``UNAUTHENTICATED`` or
            ``RESOURCE_EXHAUSTED``.
    """

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message, code)
        self.message = message
        self.code = code

    def __str__(self) -> str:
        return self.message


class RigaWarning(UserWarning):
    """A likely mistake that does not stop the work."""


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(message, RigaWarning, stacklevel=stacklevel)
