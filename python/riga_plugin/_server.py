"""The servers that this process starts, and which of them reads and writes its files."""

from __future__ import annotations

import os
import secrets
import subprocess
import tempfile
import threading
import weakref

from ._access import AUTHORITY_VARIABLE, TOKEN_VARIABLE, Access
from ._binary import binary_path
from .errors import InputError, RigaError

_LISTENING = "listening on "


class PrivateServer:
    """A server on loopback. It ends with its last user, or with this process however that ends."""

    def __init__(self, *command: str, token: str | None = None) -> None:
        self._settings = _settings()
        self._users = 1
        environment = {key: value for key, value in os.environ.items() if key != TOKEN_VARIABLE}
        with tempfile.TemporaryFile() as errors:
            with _lock:
                self._process = process = subprocess.Popen(
                    [binary_path(), *command, "--until-stdin-closes", "--log-level=off"],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env=environment | ({TOKEN_VARIABLE: token} if token else {}),
                    # Ctrl-C goes to the terminal's process group, and is meant for one call.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
                _started.add(process)
            self.pid = process.pid
            self._stop = weakref.finalize(self, _stop, process)
            line = process.stdout.readline().decode() if process.stdout else ""
            if not line.startswith(_LISTENING):
                self._stop()
                errors.seek(0)
                why = errors.read().decode(errors="replace").strip().removeprefix("error: ")
                raise InputError(why) if why else RigaError(f"`{command[0]}` did not start")
        host, _, port = line.removeprefix(_LISTENING).rpartition(":")
        self.access = Access(host, int(port), token=token)

    def release(self) -> None:
        with _lock:
            self._users -= 1
            if self._users == 0:
                self._stop()

    def _is_current(self) -> bool:
        return self._process.poll() is None and self._settings == _settings()


# Reentrant, as a connection may be collected, and release its server, at any moment.
_lock = threading.RLock()
_started: set[subprocess.Popen[bytes]] = set()
_shared: PrivateServer | None = None
# No connection has the shared server, so this module is its user.
_is_spare = False


def for_files() -> PrivateServer:
    """The server of an open connection, or else one that stays for later calls. Release it."""
    global _shared, _is_spare
    with _lock:
        if not (_shared and _shared._is_current()):
            _shared, _is_spare = _compiler(), True
        _shared._users += 1
        return _shared


def for_connection() -> PrivateServer:
    """A server that no other connection has. Release it."""
    global _shared, _is_spare
    with _lock:
        if not (_shared and _shared._is_current()):
            _shared = _compiler()
        elif not _is_spare:
            return _compiler()
        _is_spare = False
        return _shared


def _compiler() -> PrivateServer:
    return PrivateServer("serve", "--private", token=secrets.token_hex(32))


def _settings() -> dict[str, str]:
    """The variables that choose the binary and its limits."""
    names = (name for name in os.environ if name.startswith("RIGA_"))
    return {n: os.environ[n] for n in names if n not in (TOKEN_VARIABLE, AUTHORITY_VARIABLE)}


def _stop(process: subprocess.Popen[bytes]) -> None:
    # Every write is all or nothing, and there is no other client to drain for.
    if process in _started:
        _started.discard(process)
        process.kill()
        process.communicate()


def _leave_to_parent() -> None:
    """A forked child's copy of a pipe would keep the server alive after its parent's death."""
    global _lock, _shared
    while _started:
        process = _started.pop()
        for pipe in (process.stdin, process.stdout):
            if pipe:
                pipe.close()
        process.returncode = 0
    _lock, _shared = threading.RLock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
