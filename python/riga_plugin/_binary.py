"""Finds and runs the ``riga-plugin`` binary that came with the package."""

import functools
import json
import os
import shutil
import subprocess
import warnings
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

from .errors import InputError, RigaError, RigaWarning

NAME = "riga-plugin"
PathLike = str | os.PathLike[str]
Environment = Mapping[str, str | None]
Completed = subprocess.CompletedProcess[bytes]

_NOT_PASSED = 1
_BAD_INPUT = 2


def binary_path() -> Path:
    """The binary in use: that in ``RIGA_PLUGIN_BINARY``, the package's own, or that on PATH."""
    found = os.environ.get("RIGA_PLUGIN_BINARY") or _installed() or shutil.which(NAME)
    if not found or not Path(found).is_file():
        raise RigaError(
            f"cannot find the {found or NAME} binary: install the package again with pip, "
            "or set RIGA_PLUGIN_BINARY to its path"
        )
    return Path(found).resolve()


@functools.cache
def _installed() -> str | None:
    """Goes by pip's record, as a notebook's kernel seldom has its environment on PATH."""
    try:
        files = metadata.files(NAME) or []
    except metadata.PackageNotFoundError:
        return None
    for file in files:
        if file.name in (NAME, f"{NAME}.exe"):
            recorded = Path(str(file.locate()))
            # `pip install --target` moves the scripts after it has recorded them.
            moved = Path(__file__).parents[1] / "bin" / file.name
            return next((str(path) for path in (recorded, moved) if path.is_file()), None)
    return None


def argument(path: PathLike) -> str:
    """A path that the command line cannot take for a flag."""
    text = os.path.expanduser(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def flags(**options: object) -> list[str]:
    """``--key=value`` for each option that is set. A list repeats its flag."""
    arguments = []
    for key, value in options.items():
        flag = "--" + key.replace("_", "-")
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                arguments.append(flag)
            elif item is not None and item is not False:
                arguments.append(f"{flag}={item}")
    return arguments


def environment(changes: Environment) -> dict[str, str]:
    """This process's environment with `changes`, in which None removes a variable."""
    return {key: value for key, value in {**os.environ, **changes}.items() if value is not None}


def run(*arguments: str, stdin: bytes = b"", env: Environment | None = None) -> Completed:
    """Runs a command to a verdict, passing or not. Anything else raises."""
    command = [str(binary_path()), *arguments]
    done = subprocess.run(
        command, input=stdin, capture_output=True, env=environment(env or {}), check=False
    )
    return concluded(done, arguments[0])


def concluded(done: Completed, command: str) -> Completed:
    """Raises unless the command came to a verdict."""
    if done.returncode in (0, _NOT_PASSED):
        return done
    if done.returncode != _BAD_INPUT:
        raise RigaError(f"{NAME} {command} ended with status {done.returncode}: {said(done)}")
    error = _described(done.stdout) or InputError(said(done))
    if " --" in str(error):
        # As `add_note` does, from Python 3.11 on. Earlier tracebacks do not show it.
        error.__dict__["__notes__"] = ["In Python, the flag --some-flag is the keyword some_flag."]
    raise error


def said(done: Completed) -> str:
    """What a command wrote on standard error."""
    return done.stderr.decode(errors="replace").strip().removeprefix("error: ")


def pass_on_warnings(lines: Iterable[str], stacklevel: int = 3) -> None:
    """Turns the binary's ``warning:`` lines into Python's warnings."""
    for line in lines:
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), RigaWarning, stacklevel=stacklevel)


def _described(output: bytes) -> Exception | None:
    """The error that ``riga-plugin bridge`` printed."""
    try:
        error = json.loads(output)
    except ValueError:
        return None
    if "field" in error:
        return InputError(**error)
    if error.get("errno"):
        return OSError(error["errno"], os.strerror(error["errno"]), error["path"])
    return None
