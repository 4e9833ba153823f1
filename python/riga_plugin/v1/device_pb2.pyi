# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import calibration_pb2 as _calibration_pb2
from riga_plugin.v1 import job_pb2 as _job_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetCalibrationRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Calibration(_message.Message):
    __slots__ = ("id", "device", "device_yaml")
    ID_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    id: str
    device: _calibration_pb2.Device
    device_yaml: str
    def __init__(self, id: _Optional[str] = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ...) -> None: ...

class UploadRequest(_message.Message):
    __slots__ = ("calibration_id", "pulse")
    CALIBRATION_ID_FIELD_NUMBER: _ClassVar[int]
    PULSE_FIELD_NUMBER: _ClassVar[int]
    calibration_id: str
    pulse: SampledPulse
    def __init__(self, calibration_id: _Optional[str] = ..., pulse: _Optional[_Union[SampledPulse, _Mapping]] = ...) -> None: ...

class UploadGatesRequest(_message.Message):
    __slots__ = ("calibration_id", "gates")
    class GatesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: SampledPulse
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[SampledPulse, _Mapping]] = ...) -> None: ...
    CALIBRATION_ID_FIELD_NUMBER: _ClassVar[int]
    GATES_FIELD_NUMBER: _ClassVar[int]
    calibration_id: str
    gates: _containers.MessageMap[str, SampledPulse]
    def __init__(self, calibration_id: _Optional[str] = ..., gates: _Optional[_Mapping[str, SampledPulse]] = ...) -> None: ...

class UploadReply(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class SampledPulse(_message.Message):
    __slots__ = ("waveforms", "z_phases_rad", "model", "duration_ns", "basis")
    class ZPhasesRadEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    WAVEFORMS_FIELD_NUMBER: _ClassVar[int]
    Z_PHASES_RAD_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    DURATION_NS_FIELD_NUMBER: _ClassVar[int]
    BASIS_FIELD_NUMBER: _ClassVar[int]
    waveforms: _containers.RepeatedCompositeFieldContainer[Waveform]
    z_phases_rad: _containers.ScalarMap[str, float]
    model: _job_pb2.Model
    duration_ns: float
    basis: _job_pb2.Basis
    def __init__(self, waveforms: _Optional[_Iterable[_Union[Waveform, _Mapping]]] = ..., z_phases_rad: _Optional[_Mapping[str, float]] = ..., model: _Optional[_Union[_job_pb2.Model, _Mapping]] = ..., duration_ns: _Optional[float] = ..., basis: _Optional[_Union[_job_pb2.Basis, str]] = ...) -> None: ...

class Waveform(_message.Message):
    __slots__ = ("channel", "sample_rate_hz", "carrier_hz", "i", "q")
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_HZ_FIELD_NUMBER: _ClassVar[int]
    CARRIER_HZ_FIELD_NUMBER: _ClassVar[int]
    I_FIELD_NUMBER: _ClassVar[int]
    Q_FIELD_NUMBER: _ClassVar[int]
    channel: str
    sample_rate_hz: float
    carrier_hz: float
    i: _containers.RepeatedScalarFieldContainer[float]
    q: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, channel: _Optional[str] = ..., sample_rate_hz: _Optional[float] = ..., carrier_hz: _Optional[float] = ..., i: _Optional[_Iterable[float]] = ..., q: _Optional[_Iterable[float]] = ...) -> None: ...

class GetPulseRequest(_message.Message):
    __slots__ = ("gate",)
    GATE_FIELD_NUMBER: _ClassVar[int]
    gate: str
    def __init__(self, gate: _Optional[str] = ...) -> None: ...

class GetPulseReply(_message.Message):
    __slots__ = ("pulse",)
    PULSE_FIELD_NUMBER: _ClassVar[int]
    pulse: SampledPulse
    def __init__(self, pulse: _Optional[_Union[SampledPulse, _Mapping]] = ...) -> None: ...

class PlayRequest(_message.Message):
    __slots__ = ("initial_levels", "gate")
    class InitialLevelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    INITIAL_LEVELS_FIELD_NUMBER: _ClassVar[int]
    GATE_FIELD_NUMBER: _ClassVar[int]
    initial_levels: _containers.ScalarMap[str, int]
    gate: str
    def __init__(self, initial_levels: _Optional[_Mapping[str, int]] = ..., gate: _Optional[str] = ...) -> None: ...

class PlayReply(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ReadPopulationsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Populations(_message.Message):
    __slots__ = ("modes", "states")
    MODES_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    modes: _containers.RepeatedScalarFieldContainer[str]
    states: _containers.RepeatedCompositeFieldContainer[StatePopulation]
    def __init__(self, modes: _Optional[_Iterable[str]] = ..., states: _Optional[_Iterable[_Union[StatePopulation, _Mapping]]] = ...) -> None: ...

class StatePopulation(_message.Message):
    __slots__ = ("levels", "population")
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    POPULATION_FIELD_NUMBER: _ClassVar[int]
    levels: _containers.RepeatedScalarFieldContainer[int]
    population: float
    def __init__(self, levels: _Optional[_Iterable[int]] = ..., population: _Optional[float] = ...) -> None: ...

class RunRequest(_message.Message):
    __slots__ = ("experiments",)
    EXPERIMENTS_FIELD_NUMBER: _ClassVar[int]
    experiments: _containers.RepeatedCompositeFieldContainer[Experiment]
    def __init__(self, experiments: _Optional[_Iterable[_Union[Experiment, _Mapping]]] = ...) -> None: ...

class Experiment(_message.Message):
    __slots__ = ("waveforms", "measure", "shots")
    WAVEFORMS_FIELD_NUMBER: _ClassVar[int]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    waveforms: _containers.RepeatedCompositeFieldContainer[Waveform]
    measure: _containers.RepeatedScalarFieldContainer[str]
    shots: int
    def __init__(self, waveforms: _Optional[_Iterable[_Union[Waveform, _Mapping]]] = ..., measure: _Optional[_Iterable[str]] = ..., shots: _Optional[int] = ...) -> None: ...

class RunReply(_message.Message):
    __slots__ = ("counts",)
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.RepeatedCompositeFieldContainer[ExperimentCounts]
    def __init__(self, counts: _Optional[_Iterable[_Union[ExperimentCounts, _Mapping]]] = ...) -> None: ...

class ExperimentCounts(_message.Message):
    __slots__ = ("counts",)
    class CountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.ScalarMap[str, int]
    def __init__(self, counts: _Optional[_Mapping[str, int]] = ...) -> None: ...

class DriftRequest(_message.Message):
    __slots__ = ("detuning", "amplitude", "unnoticed", "at_next_upload")
    class DetuningEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class AmplitudeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DETUNING_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    UNNOTICED_FIELD_NUMBER: _ClassVar[int]
    AT_NEXT_UPLOAD_FIELD_NUMBER: _ClassVar[int]
    detuning: _containers.ScalarMap[str, str]
    amplitude: _containers.ScalarMap[str, str]
    unnoticed: bool
    at_next_upload: bool
    def __init__(self, detuning: _Optional[_Mapping[str, str]] = ..., amplitude: _Optional[_Mapping[str, str]] = ..., unnoticed: bool = ..., at_next_upload: bool = ...) -> None: ...

class DriftReply(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class FailUploadsRequest(_message.Message):
    __slots__ = ("after_channels",)
    AFTER_CHANNELS_FIELD_NUMBER: _ClassVar[int]
    after_channels: int
    def __init__(self, after_channels: _Optional[int] = ...) -> None: ...

class FailUploadsReply(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetCountsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Counts(_message.Message):
    __slots__ = ("uploads_received", "uploads_accepted")
    UPLOADS_RECEIVED_FIELD_NUMBER: _ClassVar[int]
    UPLOADS_ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    uploads_received: int
    uploads_accepted: int
    def __init__(self, uploads_received: _Optional[int] = ..., uploads_accepted: _Optional[int] = ...) -> None: ...
