# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import calibration_pb2 as _calibration_pb2
from riga_plugin.v1 import job_pb2 as _job_pb2
from riga_plugin.v1 import sequence_pb2 as _sequence_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Stage(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STAGE_UNSPECIFIED: _ClassVar[Stage]
    STAGE_SEED: _ClassVar[Stage]
    STAGE_RIGA: _ClassVar[Stage]
    STAGE_RESAMPLE: _ClassVar[Stage]
    STAGE_REFINE: _ClassVar[Stage]
    STAGE_QUANTISE: _ClassVar[Stage]
    STAGE_VERIFY: _ClassVar[Stage]
STAGE_UNSPECIFIED: Stage
STAGE_SEED: Stage
STAGE_RIGA: Stage
STAGE_RESAMPLE: Stage
STAGE_REFINE: Stage
STAGE_QUANTISE: Stage
STAGE_VERIFY: Stage

class CompileRequest(_message.Message):
    __slots__ = ("job", "job_yaml", "device", "device_yaml", "seed", "warm_start", "time_limit_seconds", "warm_start_samples", "strict")
    JOB_FIELD_NUMBER: _ClassVar[int]
    JOB_YAML_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    job: _job_pb2.Job
    job_yaml: str
    device: _calibration_pb2.Device
    device_yaml: str
    seed: int
    warm_start: Bundle
    time_limit_seconds: float
    warm_start_samples: _containers.RepeatedCompositeFieldContainer[ChannelSamples]
    strict: bool
    def __init__(self, job: _Optional[_Union[_job_pb2.Job, _Mapping]] = ..., job_yaml: _Optional[str] = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ..., seed: _Optional[int] = ..., warm_start: _Optional[_Union[Bundle, _Mapping]] = ..., time_limit_seconds: _Optional[float] = ..., warm_start_samples: _Optional[_Iterable[_Union[ChannelSamples, _Mapping]]] = ..., strict: bool = ...) -> None: ...

class CompileEvent(_message.Message):
    __slots__ = ("progress", "bundle", "unchanged", "interrupted")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    BUNDLE_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTED_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    bundle: Bundle
    unchanged: bool
    interrupted: bool
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., bundle: _Optional[_Union[Bundle, _Mapping]] = ..., unchanged: bool = ..., interrupted: bool = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("attempt", "stage", "step", "infidelity")
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    INFIDELITY_FIELD_NUMBER: _ClassVar[int]
    attempt: int
    stage: Stage
    step: int
    infidelity: float
    def __init__(self, attempt: _Optional[int] = ..., stage: _Optional[_Union[Stage, str]] = ..., step: _Optional[int] = ..., infidelity: _Optional[float] = ...) -> None: ...

class Bundle(_message.Message):
    __slots__ = ("files", "verification")
    FILES_FIELD_NUMBER: _ClassVar[int]
    VERIFICATION_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[File]
    verification: Verification
    def __init__(self, files: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., verification: _Optional[_Union[Verification, _Mapping]] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("path", "content")
    PATH_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    path: str
    content: bytes
    def __init__(self, path: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class ChannelSamples(_message.Message):
    __slots__ = ("channel", "i", "q", "file")
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    I_FIELD_NUMBER: _ClassVar[int]
    Q_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    channel: str
    i: _containers.RepeatedScalarFieldContainer[float]
    q: _containers.RepeatedScalarFieldContainer[float]
    file: File
    def __init__(self, channel: _Optional[str] = ..., i: _Optional[_Iterable[float]] = ..., q: _Optional[_Iterable[float]] = ..., file: _Optional[_Union[File, _Mapping]] = ...) -> None: ...

class VerifyRequest(_message.Message):
    __slots__ = ("bundle", "job", "job_yaml", "samples", "strict", "device", "device_yaml")
    BUNDLE_FIELD_NUMBER: _ClassVar[int]
    JOB_FIELD_NUMBER: _ClassVar[int]
    JOB_YAML_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    bundle: Bundle
    job: _job_pb2.Job
    job_yaml: str
    samples: _containers.RepeatedCompositeFieldContainer[ChannelSamples]
    strict: bool
    device: _calibration_pb2.Device
    device_yaml: str
    def __init__(self, bundle: _Optional[_Union[Bundle, _Mapping]] = ..., job: _Optional[_Union[_job_pb2.Job, _Mapping]] = ..., job_yaml: _Optional[str] = ..., samples: _Optional[_Iterable[_Union[ChannelSamples, _Mapping]]] = ..., strict: bool = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ...) -> None: ...

class SequenceRequest(_message.Message):
    __slots__ = ("sequence", "sequence_yaml", "bundles", "device", "device_yaml", "strict")
    class BundlesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Bundle
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Bundle, _Mapping]] = ...) -> None: ...
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_YAML_FIELD_NUMBER: _ClassVar[int]
    BUNDLES_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    sequence: _sequence_pb2.GateSequence
    sequence_yaml: str
    bundles: _containers.MessageMap[str, Bundle]
    device: _calibration_pb2.Device
    device_yaml: str
    strict: bool
    def __init__(self, sequence: _Optional[_Union[_sequence_pb2.GateSequence, _Mapping]] = ..., sequence_yaml: _Optional[str] = ..., bundles: _Optional[_Mapping[str, Bundle]] = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ..., strict: bool = ...) -> None: ...

class Verification(_message.Message):
    __slots__ = ("passed", "infidelity", "forbidden_population", "leakage", "infidelity_goal", "forbidden_population_goal", "reasons", "notes", "levels", "step_ns", "step_error", "robust", "decoherence_error", "out_of_band", "omitted", "uncertainty", "outside_population", "channels")
    PASSED_FIELD_NUMBER: _ClassVar[int]
    INFIDELITY_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_POPULATION_FIELD_NUMBER: _ClassVar[int]
    LEAKAGE_FIELD_NUMBER: _ClassVar[int]
    INFIDELITY_GOAL_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_POPULATION_GOAL_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    STEP_NS_FIELD_NUMBER: _ClassVar[int]
    STEP_ERROR_FIELD_NUMBER: _ClassVar[int]
    ROBUST_FIELD_NUMBER: _ClassVar[int]
    DECOHERENCE_ERROR_FIELD_NUMBER: _ClassVar[int]
    OUT_OF_BAND_FIELD_NUMBER: _ClassVar[int]
    OMITTED_FIELD_NUMBER: _ClassVar[int]
    UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    OUTSIDE_POPULATION_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    passed: bool
    infidelity: float
    forbidden_population: float
    leakage: float
    infidelity_goal: float
    forbidden_population_goal: float
    reasons: _containers.RepeatedScalarFieldContainer[str]
    notes: _containers.RepeatedScalarFieldContainer[str]
    levels: _containers.RepeatedScalarFieldContainer[int]
    step_ns: float
    step_error: float
    robust: RobustFigures
    decoherence_error: float
    out_of_band: float
    omitted: Omitted
    uncertainty: float
    outside_population: float
    channels: _containers.RepeatedCompositeFieldContainer[ChannelFigures]
    def __init__(self, passed: bool = ..., infidelity: _Optional[float] = ..., forbidden_population: _Optional[float] = ..., leakage: _Optional[float] = ..., infidelity_goal: _Optional[float] = ..., forbidden_population_goal: _Optional[float] = ..., reasons: _Optional[_Iterable[str]] = ..., notes: _Optional[_Iterable[str]] = ..., levels: _Optional[_Iterable[int]] = ..., step_ns: _Optional[float] = ..., step_error: _Optional[float] = ..., robust: _Optional[_Union[RobustFigures, _Mapping]] = ..., decoherence_error: _Optional[float] = ..., out_of_band: _Optional[float] = ..., omitted: _Optional[_Union[Omitted, _Mapping]] = ..., uncertainty: _Optional[float] = ..., outside_population: _Optional[float] = ..., channels: _Optional[_Iterable[_Union[ChannelFigures, _Mapping]]] = ...) -> None: ...

class ChannelFigures(_message.Message):
    __slots__ = ("name", "energy_ns", "peak")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ENERGY_NS_FIELD_NUMBER: _ClassVar[int]
    PEAK_FIELD_NUMBER: _ClassVar[int]
    name: str
    energy_ns: float
    peak: float
    def __init__(self, name: _Optional[str] = ..., energy_ns: _Optional[float] = ..., peak: _Optional[float] = ...) -> None: ...

class Omitted(_message.Message):
    __slots__ = ("rotating_wave", "transmon_ladder", "neighbours", "padding", "truncation")
    ROTATING_WAVE_FIELD_NUMBER: _ClassVar[int]
    TRANSMON_LADDER_FIELD_NUMBER: _ClassVar[int]
    NEIGHBOURS_FIELD_NUMBER: _ClassVar[int]
    PADDING_FIELD_NUMBER: _ClassVar[int]
    TRUNCATION_FIELD_NUMBER: _ClassVar[int]
    rotating_wave: float
    transmon_ladder: float
    neighbours: float
    padding: float
    truncation: float
    def __init__(self, rotating_wave: _Optional[float] = ..., transmon_ladder: _Optional[float] = ..., neighbours: _Optional[float] = ..., padding: _Optional[float] = ..., truncation: _Optional[float] = ...) -> None: ...

class RobustFigures(_message.Message):
    __slots__ = ("points", "infidelity", "forbidden_population", "detuning_ghz", "amplitude")
    POINTS_FIELD_NUMBER: _ClassVar[int]
    INFIDELITY_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_POPULATION_FIELD_NUMBER: _ClassVar[int]
    DETUNING_GHZ_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    points: int
    infidelity: float
    forbidden_population: float
    detuning_ghz: _containers.RepeatedScalarFieldContainer[float]
    amplitude: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, points: _Optional[int] = ..., infidelity: _Optional[float] = ..., forbidden_population: _Optional[float] = ..., detuning_ghz: _Optional[_Iterable[float]] = ..., amplitude: _Optional[_Iterable[float]] = ...) -> None: ...
