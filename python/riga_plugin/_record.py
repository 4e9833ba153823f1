"""Between typed objects and the plain data of a job or device file."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import difflib
import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .errors import InputError

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclasses.dataclass(frozen=True)
class Record:
    """A part of a file. Each field is the key of that name, and None leaves the key out."""

    # The fields that hold other records, or lists of them.
    _parts: ClassVar[Mapping[str, type[Record]]] = {}
    _format: ClassVar[str | None] = None

    def to_dict(self) -> dict[str, Any]:
        """The plain data, as in a file."""
        return dict(plain(self))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The typed object for plain data. The values are checked when they are compiled."""
        names = {_key(field): field.name for field in dataclasses.fields(cls)}
        values = {}
        for key, value in data.items():
            if key == "format" and value == cls._format:
                continue
            if key not in names:
                nearest = difflib.get_close_matches(str(key), names, n=1) or names
                mend = " or ".join(f"`{name}`" for name in nearest)
                raise InputError(f"no such key in a {cls.__name__}: write {mend}", key)
            values[names[key]] = _typed(value, cls._parts[key]) if key in cls._parts else value
        try:
            return cls(**values)
        except TypeError as missing:
            raise InputError(str(missing).replace(".__init__()", " is")) from None

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"{type(self).__name__}({', '.join(given)})"


def plain(value: object, field: str = "") -> Any:
    """`value` in JSON's types. `field` is its path, for an error."""
    match value:
        case None | bool() | int() | str():
            return value
        case np.ndarray() | np.generic():
            return plain(value.tolist(), field)
        case float():
            # The binary refuses these by name, with their field.
            return value if np.isfinite(value) else str(value)
        case complex():
            return str(value).strip("()")
        case datetime.date():
            return value.isoformat()
        case os.PathLike():
            return os.fspath(value)
        case Record():
            keys = {_key(f): getattr(value, f.name) for f in dataclasses.fields(value)}
            return plain({"format": value._format, **keys}, field)
        case Mapping():
            return {
                str(key): plain(item, f"{field}.{key}".lstrip("."))
                for key, item in value.items()
                if item is not None
            }
        case Sequence() if not isinstance(value, bytes):
            return [plain(item, f"{field}[{index}]") for index, item in enumerate(value)]
    raise InputError(
        f"found a {type(value).__name__}: give text, a number, a list, a dict or an array", field
    )


def to_json(data: object) -> str:
    return json.dumps(data, ensure_ascii=False)


@contextlib.contextmanager
def json_file(data: object) -> Iterator[Path]:
    """Plain data in a passing file, for a command to read."""
    with tempfile.TemporaryDirectory(prefix="riga-") as folder:
        file = Path(folder, "given.json")
        file.write_text(to_json(data), encoding="utf-8")
        yield file


def _key(field: dataclasses.Field[Any]) -> str:
    """``from`` is a keyword, so its field is ``from_``."""
    return field.name.removesuffix("_")


def _typed(value: object, kind: type[Record]) -> object:
    if isinstance(value, Mapping):
        return kind.from_dict(value)
    if isinstance(value, list | tuple):
        return [_typed(item, kind) for item in value]
    return value
