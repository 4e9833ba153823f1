# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import compiler_pb2 as _compiler_pb2
from riga_plugin.v1 import device_pb2 as _device_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ReadRequest(_message.Message):
    __slots__ = ("path", "text", "device_yaml", "calibration", "locate")
    PATH_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    LOCATE_FIELD_NUMBER: _ClassVar[int]
    path: bytes
    text: str
    device_yaml: str
    calibration: _device_pb2.Calibration
    locate: str
    def __init__(self, path: _Optional[bytes] = ..., text: _Optional[str] = ..., device_yaml: _Optional[str] = ..., calibration: _Optional[_Union[_device_pb2.Calibration, _Mapping]] = ..., locate: _Optional[str] = ...) -> None: ...

class Json(_message.Message):
    __slots__ = ("text",)
    TEXT_FIELD_NUMBER: _ClassVar[int]
    text: str
    def __init__(self, text: _Optional[str] = ...) -> None: ...

class Gates(_message.Message):
    __slots__ = ("gates",)
    GATES_FIELD_NUMBER: _ClassVar[int]
    gates: _containers.RepeatedCompositeFieldContainer[_compiler_pb2.NamedBundle]
    def __init__(self, gates: _Optional[_Iterable[_Union[_compiler_pb2.NamedBundle, _Mapping]]] = ...) -> None: ...

class WriteRequest(_message.Message):
    __slots__ = ("path", "files", "force")
    PATH_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    path: bytes
    files: _compiler_pb2.Bundle
    force: bool
    def __init__(self, path: _Optional[bytes] = ..., files: _Optional[_Union[_compiler_pb2.Bundle, _Mapping]] = ..., force: bool = ...) -> None: ...

class Done(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class StoreRequest(_message.Message):
    __slots__ = ("path", "earlier", "set_aside", "put")
    PATH_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    SET_ASIDE_FIELD_NUMBER: _ClassVar[int]
    PUT_FIELD_NUMBER: _ClassVar[int]
    path: bytes
    earlier: _containers.RepeatedScalarFieldContainer[str]
    set_aside: _containers.RepeatedScalarFieldContainer[str]
    put: _containers.RepeatedCompositeFieldContainer[_compiler_pb2.NamedBundle]
    def __init__(self, path: _Optional[bytes] = ..., earlier: _Optional[_Iterable[str]] = ..., set_aside: _Optional[_Iterable[str]] = ..., put: _Optional[_Iterable[_Union[_compiler_pb2.NamedBundle, _Mapping]]] = ...) -> None: ...

class ShowRequest(_message.Message):
    __slots__ = ("path", "device_yaml", "gates")
    PATH_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    GATES_FIELD_NUMBER: _ClassVar[int]
    path: bytes
    device_yaml: str
    gates: _containers.RepeatedCompositeFieldContainer[ShownGate]
    def __init__(self, path: _Optional[bytes] = ..., device_yaml: _Optional[str] = ..., gates: _Optional[_Iterable[_Union[ShownGate, _Mapping]]] = ...) -> None: ...

class ShownGate(_message.Message):
    __slots__ = ("modes", "entry")
    MODES_FIELD_NUMBER: _ClassVar[int]
    ENTRY_FIELD_NUMBER: _ClassVar[int]
    modes: _containers.RepeatedScalarFieldContainer[str]
    entry: _compiler_pb2.BatchEntry
    def __init__(self, modes: _Optional[_Iterable[str]] = ..., entry: _Optional[_Union[_compiler_pb2.BatchEntry, _Mapping]] = ...) -> None: ...

class ImportPaths(_message.Message):
    __slots__ = ("paths", "options", "out", "force")
    PATHS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    OUT_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    paths: _containers.RepeatedScalarFieldContainer[bytes]
    options: _compiler_pb2.ImportRequest
    out: bytes
    force: bool
    def __init__(self, paths: _Optional[_Iterable[bytes]] = ..., options: _Optional[_Union[_compiler_pb2.ImportRequest, _Mapping]] = ..., out: _Optional[bytes] = ..., force: bool = ...) -> None: ...

class UploadTo(_message.Message):
    __slots__ = ("gates", "calibration", "strict", "address", "token", "authority", "allow_insecure")
    GATES_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    AUTHORITY_FIELD_NUMBER: _ClassVar[int]
    ALLOW_INSECURE_FIELD_NUMBER: _ClassVar[int]
    gates: _containers.RepeatedCompositeFieldContainer[_compiler_pb2.NamedBundle]
    calibration: _device_pb2.Calibration
    strict: bool
    address: str
    token: str
    authority: bytes
    allow_insecure: bool
    def __init__(self, gates: _Optional[_Iterable[_Union[_compiler_pb2.NamedBundle, _Mapping]]] = ..., calibration: _Optional[_Union[_device_pb2.Calibration, _Mapping]] = ..., strict: bool = ..., address: _Optional[str] = ..., token: _Optional[str] = ..., authority: _Optional[bytes] = ..., allow_insecure: bool = ...) -> None: ...

class Verdicts(_message.Message):
    __slots__ = ("verifications",)
    class VerificationsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _compiler_pb2.Verification
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_compiler_pb2.Verification, _Mapping]] = ...) -> None: ...
    VERIFICATIONS_FIELD_NUMBER: _ClassVar[int]
    verifications: _containers.MessageMap[str, _compiler_pb2.Verification]
    def __init__(self, verifications: _Optional[_Mapping[str, _compiler_pb2.Verification]] = ...) -> None: ...

class TuneInto(_message.Message):
    __slots__ = ("request", "path")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    request: _compiler_pb2.TuneRequest
    path: bytes
    def __init__(self, request: _Optional[_Union[_compiler_pb2.TuneRequest, _Mapping]] = ..., path: _Optional[bytes] = ...) -> None: ...
