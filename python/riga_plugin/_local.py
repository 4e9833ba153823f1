"""Calls to the private server, which reads and writes files exactly as the command line does."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _server
from ._binary import PathLike
from ._connection import Connection, Metadata
from .v1 import compiler_pb2, local_pb2, local_pb2_grpc


class Local(Connection):
    """A passing connection to that server, so that no channel is left open across a fork."""

    _stub = local_pb2_grpc.LocalStub

    def __init__(self) -> None:
        super().__init__(_server.for_files())

    def _metadata(self) -> Metadata:
        try:
            directory = os.getcwd()
        except FileNotFoundError:
            # It was deleted. `path` then refuses a relative path.
            directory = os.sep
        return (*super()._metadata(), ("riga-directory-bin", os.fsencode(directory)))


def call(method: str, request: object, stub: Any = None) -> Any:
    """A method of ``riga.v1.Local``, or of the service whose `stub` is given."""
    with Local() as server:
        return server._call(method, request, stub)


def path(given: PathLike) -> bytes:
    expanded = os.path.expanduser(given)
    if expanded and not os.path.isabs(expanded):
        os.getcwd()  # Raises where the working directory is gone.
    return os.fsencode(expanded)


def read(method: str, file: PathLike = "", **fields: Any) -> Any:
    """The reply to a ``ReadRequest``, as plain data where it is JSON."""
    reply = call(method, local_pb2.ReadRequest(path=path(file), **fields))
    return json.loads(reply.text) if isinstance(reply, local_pb2.Json) else reply


def bundle(files: Mapping[str, bytes]) -> compiler_pb2.Bundle:
    messages = (compiler_pb2.File(path=name, content=data) for name, data in files.items())
    return compiler_pb2.Bundle(files=messages)


def write(files: Mapping[str, bytes], directory: PathLike, force: bool = False) -> Path:
    """All the files or none, to a new or empty directory or, with `force`, in a bundle's place."""
    call("Write", local_pb2.WriteRequest(path=path(directory), files=bundle(files), force=force))
    return Path(directory).expanduser()
