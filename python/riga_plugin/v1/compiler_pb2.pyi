# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import calibration_pb2 as _calibration_pb2
from riga_plugin.v1 import device_pb2 as _device_pb2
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
    __slots__ = ("job", "job_yaml", "device", "device_yaml", "seed", "warm_start", "time_limit_seconds", "warm_start_samples", "strict", "vendor_revision")
    JOB_FIELD_NUMBER: _ClassVar[int]
    JOB_YAML_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    VENDOR_REVISION_FIELD_NUMBER: _ClassVar[int]
    job: _job_pb2.Job
    job_yaml: str
    device: _calibration_pb2.Device
    device_yaml: str
    seed: int
    warm_start: Bundle
    time_limit_seconds: float
    warm_start_samples: _containers.RepeatedCompositeFieldContainer[ChannelSamples]
    strict: bool
    vendor_revision: int
    def __init__(self, job: _Optional[_Union[_job_pb2.Job, _Mapping]] = ..., job_yaml: _Optional[str] = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ..., seed: _Optional[int] = ..., warm_start: _Optional[_Union[Bundle, _Mapping]] = ..., time_limit_seconds: _Optional[float] = ..., warm_start_samples: _Optional[_Iterable[_Union[ChannelSamples, _Mapping]]] = ..., strict: bool = ..., vendor_revision: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("sequence", "sequence_yaml", "bundles", "device", "device_yaml", "strict", "vendor_revision")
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
    VENDOR_REVISION_FIELD_NUMBER: _ClassVar[int]
    sequence: _sequence_pb2.GateSequence
    sequence_yaml: str
    bundles: _containers.MessageMap[str, Bundle]
    device: _calibration_pb2.Device
    device_yaml: str
    strict: bool
    vendor_revision: int
    def __init__(self, sequence: _Optional[_Union[_sequence_pb2.GateSequence, _Mapping]] = ..., sequence_yaml: _Optional[str] = ..., bundles: _Optional[_Mapping[str, Bundle]] = ..., device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., device_yaml: _Optional[str] = ..., strict: bool = ..., vendor_revision: _Optional[int] = ...) -> None: ...

class CheckRequest(_message.Message):
    __slots__ = ("text", "device_yaml", "bundles")
    class BundlesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Bundle
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Bundle, _Mapping]] = ...) -> None: ...
    TEXT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    BUNDLES_FIELD_NUMBER: _ClassVar[int]
    text: str
    device_yaml: str
    bundles: _containers.MessageMap[str, Bundle]
    def __init__(self, text: _Optional[str] = ..., device_yaml: _Optional[str] = ..., bundles: _Optional[_Mapping[str, Bundle]] = ...) -> None: ...

class CheckReply(_message.Message):
    __slots__ = ("summary", "warnings", "notes")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    summary: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, summary: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class ImportRequest(_message.Message):
    __slots__ = ("files", "folder", "name", "qubits", "skip", "levels", "bare_line", "awg", "flux_awg", "sample_rate", "bits", "bandwidth", "q_sign", "frequency", "anharmonicity", "drive_strength", "intermediate_frequency", "t1", "t2", "flux_curve", "coupling", "crosstalk")
    FILES_FIELD_NUMBER: _ClassVar[int]
    FOLDER_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    QUBITS_FIELD_NUMBER: _ClassVar[int]
    SKIP_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    BARE_LINE_FIELD_NUMBER: _ClassVar[int]
    AWG_FIELD_NUMBER: _ClassVar[int]
    FLUX_AWG_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_FIELD_NUMBER: _ClassVar[int]
    BITS_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    Q_SIGN_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    ANHARMONICITY_FIELD_NUMBER: _ClassVar[int]
    DRIVE_STRENGTH_FIELD_NUMBER: _ClassVar[int]
    INTERMEDIATE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    T1_FIELD_NUMBER: _ClassVar[int]
    T2_FIELD_NUMBER: _ClassVar[int]
    FLUX_CURVE_FIELD_NUMBER: _ClassVar[int]
    COUPLING_FIELD_NUMBER: _ClassVar[int]
    CROSSTALK_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[File]
    folder: _containers.RepeatedCompositeFieldContainer[File]
    name: str
    qubits: _containers.RepeatedScalarFieldContainer[str]
    skip: _containers.RepeatedScalarFieldContainer[str]
    levels: str
    bare_line: bool
    awg: str
    flux_awg: str
    sample_rate: str
    bits: str
    bandwidth: str
    q_sign: str
    frequency: _containers.RepeatedScalarFieldContainer[str]
    anharmonicity: _containers.RepeatedScalarFieldContainer[str]
    drive_strength: _containers.RepeatedScalarFieldContainer[str]
    intermediate_frequency: _containers.RepeatedScalarFieldContainer[str]
    t1: _containers.RepeatedScalarFieldContainer[str]
    t2: _containers.RepeatedScalarFieldContainer[str]
    flux_curve: _containers.RepeatedScalarFieldContainer[str]
    coupling: _containers.RepeatedScalarFieldContainer[str]
    crosstalk: File
    def __init__(self, files: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., folder: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., name: _Optional[str] = ..., qubits: _Optional[_Iterable[str]] = ..., skip: _Optional[_Iterable[str]] = ..., levels: _Optional[str] = ..., bare_line: bool = ..., awg: _Optional[str] = ..., flux_awg: _Optional[str] = ..., sample_rate: _Optional[str] = ..., bits: _Optional[str] = ..., bandwidth: _Optional[str] = ..., q_sign: _Optional[str] = ..., frequency: _Optional[_Iterable[str]] = ..., anharmonicity: _Optional[_Iterable[str]] = ..., drive_strength: _Optional[_Iterable[str]] = ..., intermediate_frequency: _Optional[_Iterable[str]] = ..., t1: _Optional[_Iterable[str]] = ..., t2: _Optional[_Iterable[str]] = ..., flux_curve: _Optional[_Iterable[str]] = ..., coupling: _Optional[_Iterable[str]] = ..., crosstalk: _Optional[_Union[File, _Mapping]] = ...) -> None: ...

class ImportReply(_message.Message):
    __slots__ = ("device_yaml", "warnings")
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    device_yaml: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, device_yaml: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class NamedBundle(_message.Message):
    __slots__ = ("name", "bundle")
    NAME_FIELD_NUMBER: _ClassVar[int]
    BUNDLE_FIELD_NUMBER: _ClassVar[int]
    name: str
    bundle: Bundle
    def __init__(self, name: _Optional[str] = ..., bundle: _Optional[_Union[Bundle, _Mapping]] = ...) -> None: ...

class ExportRequest(_message.Message):
    __slots__ = ("gates", "format", "awg", "channels", "trigger", "rf_outputs")
    class RfOutputsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    GATES_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    AWG_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    TRIGGER_FIELD_NUMBER: _ClassVar[int]
    RF_OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    gates: _containers.RepeatedCompositeFieldContainer[NamedBundle]
    format: str
    awg: str
    channels: _containers.RepeatedScalarFieldContainer[str]
    trigger: str
    rf_outputs: _containers.ScalarMap[str, int]
    def __init__(self, gates: _Optional[_Iterable[_Union[NamedBundle, _Mapping]]] = ..., format: _Optional[str] = ..., awg: _Optional[str] = ..., channels: _Optional[_Iterable[str]] = ..., trigger: _Optional[str] = ..., rf_outputs: _Optional[_Mapping[str, int]] = ...) -> None: ...

class ExportReply(_message.Message):
    __slots__ = ("verifications", "files")
    class VerificationsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Verification
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Verification, _Mapping]] = ...) -> None: ...
    VERIFICATIONS_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    verifications: _containers.MessageMap[str, Verification]
    files: _containers.RepeatedCompositeFieldContainer[File]
    def __init__(self, verifications: _Optional[_Mapping[str, Verification]] = ..., files: _Optional[_Iterable[_Union[File, _Mapping]]] = ...) -> None: ...

class BatchRequest(_message.Message):
    __slots__ = ("batch_yaml", "device_yaml", "jobs", "earlier", "time_limit_seconds", "strict", "earlier_index_html")
    class EarlierEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Bundle
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Bundle, _Mapping]] = ...) -> None: ...
    BATCH_YAML_FIELD_NUMBER: _ClassVar[int]
    DEVICE_YAML_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    EARLIER_INDEX_HTML_FIELD_NUMBER: _ClassVar[int]
    batch_yaml: str
    device_yaml: str
    jobs: _containers.RepeatedCompositeFieldContainer[BatchJob]
    earlier: _containers.MessageMap[str, Bundle]
    time_limit_seconds: float
    strict: bool
    earlier_index_html: str
    def __init__(self, batch_yaml: _Optional[str] = ..., device_yaml: _Optional[str] = ..., jobs: _Optional[_Iterable[_Union[BatchJob, _Mapping]]] = ..., earlier: _Optional[_Mapping[str, Bundle]] = ..., time_limit_seconds: _Optional[float] = ..., strict: bool = ..., earlier_index_html: _Optional[str] = ...) -> None: ...

class BatchJob(_message.Message):
    __slots__ = ("name", "job_yaml")
    NAME_FIELD_NUMBER: _ClassVar[int]
    JOB_YAML_FIELD_NUMBER: _ClassVar[int]
    name: str
    job_yaml: str
    def __init__(self, name: _Optional[str] = ..., job_yaml: _Optional[str] = ...) -> None: ...

class BatchEvent(_message.Message):
    __slots__ = ("plan", "outdated", "entry", "passed", "index_html")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    OUTDATED_FIELD_NUMBER: _ClassVar[int]
    ENTRY_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    INDEX_HTML_FIELD_NUMBER: _ClassVar[int]
    plan: BatchPlan
    outdated: str
    entry: BatchEntry
    passed: bool
    index_html: str
    def __init__(self, plan: _Optional[_Union[BatchPlan, _Mapping]] = ..., outdated: _Optional[str] = ..., entry: _Optional[_Union[BatchEntry, _Mapping]] = ..., passed: bool = ..., index_html: _Optional[str] = ...) -> None: ...

class BatchPlan(_message.Message):
    __slots__ = ("names",)
    NAMES_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, names: _Optional[_Iterable[str]] = ...) -> None: ...

class BatchEntry(_message.Message):
    __slots__ = ("name", "status", "bundle", "error", "seconds")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    BUNDLE_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: str
    bundle: Bundle
    error: str
    seconds: float
    def __init__(self, name: _Optional[str] = ..., status: _Optional[str] = ..., bundle: _Optional[_Union[Bundle, _Mapping]] = ..., error: _Optional[str] = ..., seconds: _Optional[float] = ...) -> None: ...

class TuneRequest(_message.Message):
    __slots__ = ("start", "counts", "failure", "stop")
    START_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    start: TuneStart
    counts: _device_pb2.RunReply
    failure: LabFailure
    stop: bool
    def __init__(self, start: _Optional[_Union[TuneStart, _Mapping]] = ..., counts: _Optional[_Union[_device_pb2.RunReply, _Mapping]] = ..., failure: _Optional[_Union[LabFailure, _Mapping]] = ..., stop: bool = ...) -> None: ...

class TuneStart(_message.Message):
    __slots__ = ("gates", "calibration", "shots", "goal", "seed", "gap", "counts_file")
    GATES_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FILE_FIELD_NUMBER: _ClassVar[int]
    gates: _containers.RepeatedCompositeFieldContainer[NamedBundle]
    calibration: _device_pb2.Calibration
    shots: int
    goal: float
    seed: int
    gap: str
    counts_file: bytes
    def __init__(self, gates: _Optional[_Iterable[_Union[NamedBundle, _Mapping]]] = ..., calibration: _Optional[_Union[_device_pb2.Calibration, _Mapping]] = ..., shots: _Optional[int] = ..., goal: _Optional[float] = ..., seed: _Optional[int] = ..., gap: _Optional[str] = ..., counts_file: _Optional[bytes] = ...) -> None: ...

class LabFailure(_message.Message):
    __slots__ = ("code", "message")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ...) -> None: ...

class TuneEvent(_message.Message):
    __slots__ = ("plan", "run", "save", "round", "result")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    SAVE_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    plan: TuningPlan
    run: _device_pb2.RunRequest
    save: CountsLine
    round: TuningRound
    result: TuningResult
    def __init__(self, plan: _Optional[_Union[TuningPlan, _Mapping]] = ..., run: _Optional[_Union[_device_pb2.RunRequest, _Mapping]] = ..., save: _Optional[_Union[CountsLine, _Mapping]] = ..., round: _Optional[_Union[TuningRound, _Mapping]] = ..., result: _Optional[_Union[TuningResult, _Mapping]] = ...) -> None: ...

class TuningPlan(_message.Message):
    __slots__ = ("shots", "rounds", "longest_sequence_ns", "longest_samples")
    class LongestSamplesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    LONGEST_SEQUENCE_NS_FIELD_NUMBER: _ClassVar[int]
    LONGEST_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    shots: int
    rounds: int
    longest_sequence_ns: float
    longest_samples: _containers.ScalarMap[str, int]
    def __init__(self, shots: _Optional[int] = ..., rounds: _Optional[int] = ..., longest_sequence_ns: _Optional[float] = ..., longest_samples: _Optional[_Mapping[str, int]] = ...) -> None: ...

class CountsLine(_message.Message):
    __slots__ = ("offset", "line")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    offset: int
    line: bytes
    def __init__(self, offset: _Optional[int] = ..., line: _Optional[bytes] = ...) -> None: ...

class TuningRound(_message.Message):
    __slots__ = ("number", "rounds", "shots", "infidelities", "uncertainties", "text", "warnings")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    INFIDELITIES_FIELD_NUMBER: _ClassVar[int]
    UNCERTAINTIES_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    number: int
    rounds: int
    shots: int
    infidelities: _containers.RepeatedScalarFieldContainer[float]
    uncertainties: _containers.RepeatedScalarFieldContainer[float]
    text: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, number: _Optional[int] = ..., rounds: _Optional[int] = ..., shots: _Optional[int] = ..., infidelities: _Optional[_Iterable[float]] = ..., uncertainties: _Optional[_Iterable[float]] = ..., text: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class TuningResult(_message.Message):
    __slots__ = ("passed", "shots", "stopped", "warnings", "gates", "files")
    PASSED_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    STOPPED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    GATES_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    passed: bool
    shots: int
    stopped: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    gates: _containers.RepeatedCompositeFieldContainer[NamedBundle]
    files: _containers.RepeatedCompositeFieldContainer[File]
    def __init__(self, passed: bool = ..., shots: _Optional[int] = ..., stopped: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., gates: _Optional[_Iterable[_Union[NamedBundle, _Mapping]]] = ..., files: _Optional[_Iterable[_Union[File, _Mapping]]] = ...) -> None: ...

class Verification(_message.Message):
    __slots__ = ("passed", "infidelity", "forbidden_population", "leakage", "infidelity_goal", "forbidden_population_goal", "reasons", "notes", "levels", "step_ns", "step_error", "robust", "decoherence_error", "out_of_band", "omitted", "uncertainty", "outside_population", "channels", "method")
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
    METHOD_FIELD_NUMBER: _ClassVar[int]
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
    method: _job_pb2.Method
    def __init__(self, passed: bool = ..., infidelity: _Optional[float] = ..., forbidden_population: _Optional[float] = ..., leakage: _Optional[float] = ..., infidelity_goal: _Optional[float] = ..., forbidden_population_goal: _Optional[float] = ..., reasons: _Optional[_Iterable[str]] = ..., notes: _Optional[_Iterable[str]] = ..., levels: _Optional[_Iterable[int]] = ..., step_ns: _Optional[float] = ..., step_error: _Optional[float] = ..., robust: _Optional[_Union[RobustFigures, _Mapping]] = ..., decoherence_error: _Optional[float] = ..., out_of_band: _Optional[float] = ..., omitted: _Optional[_Union[Omitted, _Mapping]] = ..., uncertainty: _Optional[float] = ..., outside_population: _Optional[float] = ..., channels: _Optional[_Iterable[_Union[ChannelFigures, _Mapping]]] = ..., method: _Optional[_Union[_job_pb2.Method, str]] = ...) -> None: ...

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
