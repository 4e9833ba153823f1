"""Finds the ``riga-plugin`` binary that came with the package."""

import functools
import os
import shutil
from importlib import metadata
from pathlib import Path

from .errors import RigaError

NAME = "riga-plugin"
PathLike = str | os.PathLike[str]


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
