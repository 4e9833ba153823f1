# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import job_pb2 as _job_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GateSequence(_message.Message):
    __slots__ = ("steps", "goal", "model", "verify", "correct")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    VERIFY_FIELD_NUMBER: _ClassVar[int]
    CORRECT_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[SequenceStep]
    goal: _job_pb2.Goal
    model: SequenceModel
    verify: SequenceVerify
    correct: bool
    def __init__(self, steps: _Optional[_Iterable[_Union[SequenceStep, _Mapping]]] = ..., goal: _Optional[_Union[_job_pb2.Goal, _Mapping]] = ..., model: _Optional[_Union[SequenceModel, _Mapping]] = ..., verify: _Optional[_Union[SequenceVerify, _Mapping]] = ..., correct: bool = ...) -> None: ...

class SequenceStep(_message.Message):
    __slots__ = ("play", "rz", "wait")
    class RzEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    PLAY_FIELD_NUMBER: _ClassVar[int]
    RZ_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    play: _containers.RepeatedScalarFieldContainer[str]
    rz: _containers.ScalarMap[str, str]
    wait: str
    def __init__(self, play: _Optional[_Iterable[str]] = ..., rz: _Optional[_Mapping[str, str]] = ..., wait: _Optional[str] = ...) -> None: ...

class SequenceModel(_message.Message):
    __slots__ = ("spectators", "neighbours")
    SPECTATORS_FIELD_NUMBER: _ClassVar[int]
    NEIGHBOURS_FIELD_NUMBER: _ClassVar[int]
    spectators: _containers.RepeatedScalarFieldContainer[str]
    neighbours: bool
    def __init__(self, spectators: _Optional[_Iterable[str]] = ..., neighbours: bool = ...) -> None: ...

class SequenceVerify(_message.Message):
    __slots__ = ("extra_levels", "approximation", "method")
    EXTRA_LEVELS_FIELD_NUMBER: _ClassVar[int]
    APPROXIMATION_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    extra_levels: int
    approximation: _job_pb2.Approximation
    method: _job_pb2.Method
    def __init__(self, extra_levels: _Optional[int] = ..., approximation: _Optional[_Union[_job_pb2.Approximation, str]] = ..., method: _Optional[_Union[_job_pb2.Method, str]] = ...) -> None: ...
