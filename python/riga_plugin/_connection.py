"""What the compiler's client and the device's share: a channel, and perhaps a private server."""

from __future__ import annotations

import contextlib
import os
import secrets
import subprocess
import tempfile
import weakref
from types import TracebackType
from typing import TYPE_CHECKING, Any, ClassVar

import grpc

from . import _binary
from ._access import TOKEN_VARIABLE, Access
from .errors import InputError, RigaError

if TYPE_CHECKING:
    from typing_extensions import Self

_LISTENING = "listening on "
# No server has this method, so even one whose workers are all busy refuses it at once.
_PROBE = "/riga.v1.Liveness/Probe"
_PROBE_EVERY_SECONDS = 5
_PATIENCE_SECONDS = 20
_PINGS = (
    ("grpc.keepalive_time_ms", 1000 * _PROBE_EVERY_SECONDS),
    ("grpc.keepalive_timeout_ms", 1000 * _PATIENCE_SECONDS),
    ("grpc.http2.ping_timeout_ms", 1000 * _PATIENCE_SECONDS),
    ("grpc.http2.max_pings_without_data", 0),
)


class PrivateServer:
    """A server on loopback that ends with this process, however that ends."""

    def __init__(self, *command: str, with_token: bool) -> None:
        token = secrets.token_hex(32) if with_token else None
        flags = _binary.flags(listen="127.0.0.1:0", until_stdin_closes=True, log_level="off")
        with tempfile.TemporaryFile() as errors:
            process = subprocess.Popen(
                [_binary.binary_path(), *command, *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=_binary.environment({TOKEN_VARIABLE: token}),
                # Ctrl-C goes to the terminal's process group, and is meant for one compile.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self.pid = process.pid
            self.stop = weakref.finalize(self, _stop, process, os.getpid())
            line = process.stdout.readline().decode() if process.stdout else ""
            if not line.startswith(_LISTENING):
                self.stop()
                errors.seek(0)
                why = errors.read().decode(errors="replace").strip().removeprefix("error: ")
                raise InputError(why) if why else RigaError(f"`{command[0]}` did not start")
        host, _, port = line.removeprefix(_LISTENING).rpartition(":")
        self.access = Access(host, int(port), token=token)


def _stop(process: subprocess.Popen[bytes], owner: int) -> None:
    # It writes no file and has no other client to drain for. A forked child leaves it alone.
    if os.getpid() == owner:
        process.kill()
        process.communicate()


class Connection:
    """A connection to a service. As a context manager, it closes itself."""

    # The compiler takes pings. A lab's own server by default hangs up on them, and is probed.
    _pings: ClassVar[bool] = True

    def __init__(self, service: Access | PrivateServer) -> None:
        self._server = service if isinstance(service, PrivateServer) else None
        self._access = service.access if isinstance(service, PrivateServer) else service
        self._channel: grpc.Channel | None = self._access.channel(_PINGS if self._pings else ())
        try:
            self._probe()
        except BaseException:
            self.close()
            raise

    @property
    def address(self) -> str:
        """Where the service listens."""
        return self._access.address

    @property
    def pid(self) -> int | None:
        """The process of the server, if this connection started it."""
        return self._server.pid if self._server else None

    def close(self) -> None:
        """Cancels the calls in hand, and stops the server if this connection started it."""
        channel, self._channel = self._channel, None
        if channel:
            channel.close()
        if self._server:
            self._server.stop()

    def _probe(self, fatal: tuple[str, ...] = ("UNAVAILABLE", "DEADLINE_EXCEEDED")) -> None:
        """Raises `ServiceError` where nothing answers."""
        probe: grpc.UnaryUnaryMultiCallable[bytes, bytes]
        probe = self._open_channel().unary_unary(_PROBE)
        try:
            probe(b"", timeout=_PATIENCE_SECONDS)
        except grpc.RpcError as error:
            if error.code().name in fatal:
                with self._access.calling():
                    raise

    def _require_awake(self) -> None:
        """Raises `ServiceError` for a frozen server. One that is gone ends its own calls."""
        self._probe(fatal=("DEADLINE_EXCEEDED",))

    def _result(self, call: grpc.Future[Any]) -> Any:
        """Waits for a slow server, and not for a frozen one."""
        try:
            while True:
                with self._access.calling(), contextlib.suppress(grpc.FutureTimeoutError):
                    return call.result(_PROBE_EVERY_SECONDS)
                self._require_awake()
        finally:
            call.cancel()

    def _open_channel(self) -> grpc.Channel:
        if self._channel is None:
            raise RigaError("this connection is closed: connect again")
        return self._channel

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.address}{'' if self._channel else ', closed'}>"
