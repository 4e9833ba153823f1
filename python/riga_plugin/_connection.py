"""What the compiler's client and the device's share: a channel, and perhaps a private server."""

from __future__ import annotations

import contextlib
import weakref
from collections.abc import Iterator
from types import TracebackType
from typing import TYPE_CHECKING, Any, ClassVar

import grpc

from ._access import Access
from ._server import PrivateServer
from .errors import RigaError

if TYPE_CHECKING:
    from typing_extensions import Self

Metadata = tuple[tuple[str, str | bytes], ...]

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


class Connection:
    """A connection to a service. As a context manager, it closes itself."""

    # The compiler takes pings. A lab's own server by default hangs up on them, and is probed.
    _pings: ClassVar[bool] = True
    _stub: ClassVar[Any]

    def __init__(self, service: Access | PrivateServer) -> None:
        self._server = service if isinstance(service, PrivateServer) else None
        self._access = service.access if isinstance(service, PrivateServer) else service
        self._release = weakref.finalize(self, self._server.release) if self._server else None
        self._channel: grpc.Channel | None = self._access.channel(_PINGS if self._pings else ())
        try:
            if not self._server:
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
        if self._release:
            self._release()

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

    def _call(self, method: str, request: object, stub: Any = None) -> Any:
        """Waits for a slow server, and not for a frozen one."""
        call = self._method(method, stub).future(request, metadata=self._metadata())
        try:
            while True:
                with self._access.calling(), contextlib.suppress(grpc.FutureTimeoutError):
                    return call.result(_PROBE_EVERY_SECONDS)
                self._require_awake()
        finally:
            call.cancel()

    @contextlib.contextmanager
    def _stream(self, method: str, request: object, stub: Any = None) -> Iterator[Any]:
        """A call's events. Leaving the block cancels the call."""
        call = self._method(method, stub)(request, metadata=self._metadata())
        try:
            with self._access.calling():
                yield call
        finally:
            call.cancel()

    def _metadata(self) -> Metadata:
        return self._access.metadata

    def _method(self, name: str, stub: Any) -> Any:
        return getattr((stub or self._stub)(self._open_channel()), name)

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
