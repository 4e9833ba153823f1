"""A vendor's files, of one gate or of a set."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from . import _local
from ._binary import PathLike
from .errors import InputError, VerificationError, warn
from .v1 import compiler_pb2, compiler_pb2_grpc
from .verification import Verdicts

VendorFormat = Literal["wfmx", "qblox", "qua", "zurich", "bin8", "openpulse"]
Trigger = Literal["none", "digital-1", "digital-2", "dio", "zsync"]


@dataclass(frozen=True)
class Export:
    """A vendor's files: their `directory`, each channel's `files`, and what to mind in `notes`.

    Where each gate of a set has files of its own, a channel goes by ``gate/channel``.
    """

    directory: Path
    files: Mapping[str, tuple[Path, ...]]
    notes: tuple[str, ...]


def export(
    subject: object,
    gates: Iterable[compiler_pb2.NamedBundle],
    format: VendorFormat,
    directory: PathLike,
    awg: str | None,
    channels: Iterable[str],
    trigger: Trigger | None,
    rf_outputs: Mapping[str, int] | None,
) -> Export:
    """`subject` is the pulse or the gate set, for an error to carry."""
    if any(output not in (0, 1) for output in (rf_outputs or {}).values()):
        raise InputError("give each channel its output, 0 or 1", "rf_outputs")
    request = compiler_pb2.ExportRequest(
        gates=gates,
        format=format,
        awg=awg,
        channels=channels,
        trigger=trigger,
        rf_outputs=rf_outputs,
    )
    reply = _local.call("Export", request, compiler_pb2_grpc.PulseCompilerStub)
    verdicts = Verdicts.from_message(reply.verifications, request.gates)
    if not verdicts:
        raise VerificationError(verdicts.worst, subject)
    written = {file.path: file.content for file in reply.files}
    out = _local.write(written, directory)

    files: dict[str, tuple[Path, ...]] = {}
    notes: list[str] = []
    for path in (path for path in written if Path(path).name == "export.json"):
        folder, index = path.removesuffix("export.json"), json.loads(written[path])
        for name, channel in index["channels"].items():
            files[folder + name] = tuple(out / folder / file for file in channel["files"])
        notes += [f"{folder[:-1]}: {note}" if folder else note for note in index["notes"]]
    warn(notes, stacklevel=4)
    return Export(out, files, tuple(notes))
