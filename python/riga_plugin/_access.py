"""An address with its TLS and token, and the errors of calls to it."""

from __future__ import annotations

import contextlib
import ipaddress
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc
from google.rpc import error_details_pb2, status_pb2

from ._binary import PathLike
from .errors import InputError, ServiceError

TOKEN_VARIABLE = "RIGA_TOKEN"
AUTHORITY_VARIABLE = "RIGA_TLS_CA"

_USES_TLS = {"": False, "http": False, "grpc": False, "https": True, "grpcs": True}
_HTTPS_PORT = 443
_UNLIMITED = -1


def is_address(source: object) -> bool:
    """Whether `source` is written like an address, and names no file."""
    return (
        isinstance(source, str)
        and re.fullmatch(r"\w+://.+|[^/\\]+:\d+", source) is not None
        and not os.path.exists(source)
    )


@dataclass(frozen=True)
class Access:
    """Where a service is, whom the client trusts, and how it proves itself."""

    host: str
    port: int
    uses_tls: bool = False
    authority: Path | None = None
    token: str | None = field(default=None, repr=False)
    allow_insecure: bool = False

    @classmethod
    def to(
        cls,
        address: str,
        token: str | None = None,
        token_file: PathLike | None = None,
        tls_ca: PathLike | None = None,
        allow_insecure_remote_access: bool = False,
    ) -> Access:
        """Takes what is not given from the same variables as the command line."""
        host, port, uses_tls = _parse(address)
        tls_ca = tls_ca or os.environ.get(AUTHORITY_VARIABLE)
        access = cls(
            host,
            port,
            uses_tls=uses_tls or bool(tls_ca),
            authority=Path(tls_ca).expanduser().absolute() if tls_ca else None,
            token=_token(token, token_file),
            allow_insecure=allow_insecure_remote_access,
        )
        if access.token and not (access.uses_tls or access.is_loopback or access.allow_insecure):
            raise InputError(
                f"the token would cross the network to {host} unencrypted; write "
                f"https://{access.target}, or give tls_ca or allow_insecure_remote_access=True",
                "address",
            )
        return access

    @property
    def target(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def address(self) -> str:
        return f"https://{self.target}" if self.uses_tls else self.target

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def metadata(self) -> tuple[tuple[str, str], ...]:
        return (("authorization", f"Bearer {self.token}"),) if self.token else ()

    def channel(self, keep_alive: Iterable[tuple[str, int]] = ()) -> grpc.Channel:
        options = [
            ("grpc.max_receive_message_length", _UNLIMITED),
            ("grpc.max_send_message_length", _UNLIMITED),
            ("grpc.enable_http_proxy", int(not self.is_loopback)),
            # A new client must not inherit an old one's back-off from a restarted server.
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.max_reconnect_backoff_ms", 2000),
            *keep_alive,
        ]
        if not self.uses_tls:
            return grpc.insecure_channel(self.target, options)
        roots = self.authority.read_bytes() if self.authority else None
        return grpc.secure_channel(self.target, grpc.ssl_channel_credentials(roots), options)

    @contextlib.contextmanager
    def calling(self) -> Iterator[None]:
        """Turns a gRPC status into this package's exceptions."""
        try:
            yield
        except grpc.RpcError as error:
            details, code = error.details() or "", error.code().name
            ours = _described(error) or ServiceError(f"{self.address}: {details} ({code})", code)
            try:
                raise ours from None
            finally:
                # Dask pickles an exception with its context, and gRPC's holds a lock.
                ours.__context__ = None


def _parse(address: str) -> tuple[str, int, bool]:
    with contextlib.suppress(ValueError, KeyError):
        url = urlsplit(address if "://" in address else f"//{address}")
        uses_tls = _USES_TLS[url.scheme]
        port = url.port or (_HTTPS_PORT if uses_tls else None)
        if url.hostname and port and url.path in ("", "/") and not url.username:
            return url.hostname, port, uses_tls
    # The text is not quoted, as it may hold a password.
    raise InputError("not an address: write host:port or https://host:port", "address")


def _token(token: str | None, file: PathLike | None) -> str | None:
    if token is not None:
        source, text = "token", token
    elif file is not None:
        source, text = "token_file", Path(file).expanduser().read_text("utf-8-sig", "replace")
    elif TOKEN_VARIABLE in os.environ:
        source, text = TOKEN_VARIABLE, os.environ[TOKEN_VARIABLE]
    else:
        return None
    if not re.fullmatch(r"[!-~]+", text.strip()):
        raise InputError("the token must be one word of ASCII characters", source)
    return text.strip()


def _described(error: grpc.RpcError) -> Exception | None:
    """A mistake in the input or a file that failed, by the status and its details."""
    request, info = error_details_pb2.BadRequest(), error_details_pb2.ErrorInfo()
    trailers: Any = error.trailing_metadata() or ()
    for key, value in trailers:
        if key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                _ = detail.Unpack(request) or detail.Unpack(info)
    file, line, number = (info.metadata.get(key) for key in ("file", "line", "errno"))
    if info.reason == "IO":
        return (
            OSError(int(number), os.strerror(int(number)), file)
            if number
            else OSError(error.details())
        )
    if error.code() != grpc.StatusCode.INVALID_ARGUMENT:
        return None
    if not request.field_violations:
        return InputError(error.details() or "")
    found = request.field_violations[0]
    mistake = InputError(found.description, found.field, file, int(line) if file and line else None)
    if " --" in f" {mistake}":
        # As `add_note` does, from Python 3.11 on. Earlier tracebacks do not show it.
        mistake.__dict__["__notes__"] = [
            "In Python, the flag --some-flag is the keyword some_flag."
        ]
    return mistake
