# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Frequencies(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FREQUENCIES_UNSPECIFIED: _ClassVar[Frequencies]
    FREQUENCIES_BARE: _ClassVar[Frequencies]
    FREQUENCIES_DRESSED: _ClassVar[Frequencies]

class ModeKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODE_KIND_UNSPECIFIED: _ClassVar[ModeKind]
    MODE_KIND_DUFFING: _ClassVar[ModeKind]
    MODE_KIND_TRANSMON: _ClassVar[ModeKind]
    MODE_KIND_FLUXONIUM: _ClassVar[ModeKind]
    MODE_KIND_CUSTOM: _ClassVar[ModeKind]

class CouplingKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COUPLING_KIND_UNSPECIFIED: _ClassVar[CouplingKind]
    COUPLING_KIND_EXCHANGE: _ClassVar[CouplingKind]
    COUPLING_KIND_DIPOLE: _ClassVar[CouplingKind]
    COUPLING_KIND_CROSS_KERR: _ClassVar[CouplingKind]
    COUPLING_KIND_ZZ: _ClassVar[CouplingKind]
    COUPLING_KIND_PRODUCT: _ClassVar[CouplingKind]

class Factor(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FACTOR_UNSPECIFIED: _ClassVar[Factor]
    FACTOR_RAISE: _ClassVar[Factor]
    FACTOR_LOWER: _ClassVar[Factor]
    FACTOR_NUMBER: _ClassVar[Factor]
    FACTOR_X: _ClassVar[Factor]
    FACTOR_Z: _ClassVar[Factor]

class Bound(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BOUND_UNSPECIFIED: _ClassVar[Bound]
    BOUND_MODULUS: _ClassVar[Bound]
    BOUND_QUADRATURE: _ClassVar[Bound]

class DriveOperator(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DRIVE_OPERATOR_UNSPECIFIED: _ClassVar[DriveOperator]
    DRIVE_OPERATOR_X: _ClassVar[DriveOperator]
    DRIVE_OPERATOR_NUMBER: _ClassVar[DriveOperator]
    DRIVE_OPERATOR_FLUX: _ClassVar[DriveOperator]
FREQUENCIES_UNSPECIFIED: Frequencies
FREQUENCIES_BARE: Frequencies
FREQUENCIES_DRESSED: Frequencies
MODE_KIND_UNSPECIFIED: ModeKind
MODE_KIND_DUFFING: ModeKind
MODE_KIND_TRANSMON: ModeKind
MODE_KIND_FLUXONIUM: ModeKind
MODE_KIND_CUSTOM: ModeKind
COUPLING_KIND_UNSPECIFIED: CouplingKind
COUPLING_KIND_EXCHANGE: CouplingKind
COUPLING_KIND_DIPOLE: CouplingKind
COUPLING_KIND_CROSS_KERR: CouplingKind
COUPLING_KIND_ZZ: CouplingKind
COUPLING_KIND_PRODUCT: CouplingKind
FACTOR_UNSPECIFIED: Factor
FACTOR_RAISE: Factor
FACTOR_LOWER: Factor
FACTOR_NUMBER: Factor
FACTOR_X: Factor
FACTOR_Z: Factor
BOUND_UNSPECIFIED: Bound
BOUND_MODULUS: Bound
BOUND_QUADRATURE: Bound
DRIVE_OPERATOR_UNSPECIFIED: DriveOperator
DRIVE_OPERATOR_X: DriveOperator
DRIVE_OPERATOR_NUMBER: DriveOperator
DRIVE_OPERATOR_FLUX: DriveOperator

class Device(_message.Message):
    __slots__ = ("name", "calibrated_at", "frequencies", "modes", "couplings", "awgs", "channels")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CALIBRATED_AT_FIELD_NUMBER: _ClassVar[int]
    FREQUENCIES_FIELD_NUMBER: _ClassVar[int]
    MODES_FIELD_NUMBER: _ClassVar[int]
    COUPLINGS_FIELD_NUMBER: _ClassVar[int]
    AWGS_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    name: str
    calibrated_at: str
    frequencies: Frequencies
    modes: _containers.RepeatedCompositeFieldContainer[Mode]
    couplings: _containers.RepeatedCompositeFieldContainer[Coupling]
    awgs: _containers.RepeatedCompositeFieldContainer[Awg]
    channels: _containers.RepeatedCompositeFieldContainer[Channel]
    def __init__(self, name: _Optional[str] = ..., calibrated_at: _Optional[str] = ..., frequencies: _Optional[_Union[Frequencies, str]] = ..., modes: _Optional[_Iterable[_Union[Mode, _Mapping]]] = ..., couplings: _Optional[_Iterable[_Union[Coupling, _Mapping]]] = ..., awgs: _Optional[_Iterable[_Union[Awg, _Mapping]]] = ..., channels: _Optional[_Iterable[_Union[Channel, _Mapping]]] = ...) -> None: ...

class Mode(_message.Message):
    __slots__ = ("name", "levels", "exact", "frequency", "anharmonicity", "t1", "t2", "kind", "ej", "ec", "el", "flux", "energies", "operators", "tuning")
    class OperatorsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Operator
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Operator, _Mapping]] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    ANHARMONICITY_FIELD_NUMBER: _ClassVar[int]
    T1_FIELD_NUMBER: _ClassVar[int]
    T2_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    EJ_FIELD_NUMBER: _ClassVar[int]
    EC_FIELD_NUMBER: _ClassVar[int]
    EL_FIELD_NUMBER: _ClassVar[int]
    FLUX_FIELD_NUMBER: _ClassVar[int]
    ENERGIES_FIELD_NUMBER: _ClassVar[int]
    OPERATORS_FIELD_NUMBER: _ClassVar[int]
    TUNING_FIELD_NUMBER: _ClassVar[int]
    name: str
    levels: int
    exact: bool
    frequency: str
    anharmonicity: str
    t1: str
    t2: str
    kind: ModeKind
    ej: str
    ec: str
    el: str
    flux: float
    energies: _containers.RepeatedScalarFieldContainer[str]
    operators: _containers.MessageMap[str, Operator]
    tuning: Tuning
    def __init__(self, name: _Optional[str] = ..., levels: _Optional[int] = ..., exact: bool = ..., frequency: _Optional[str] = ..., anharmonicity: _Optional[str] = ..., t1: _Optional[str] = ..., t2: _Optional[str] = ..., kind: _Optional[_Union[ModeKind, str]] = ..., ej: _Optional[str] = ..., ec: _Optional[str] = ..., el: _Optional[str] = ..., flux: _Optional[float] = ..., energies: _Optional[_Iterable[str]] = ..., operators: _Optional[_Mapping[str, Operator]] = ..., tuning: _Optional[_Union[Tuning, _Mapping]] = ...) -> None: ...

class Operator(_message.Message):
    __slots__ = ("rows",)
    ROWS_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[OperatorRow]
    def __init__(self, rows: _Optional[_Iterable[_Union[OperatorRow, _Mapping]]] = ...) -> None: ...

class OperatorRow(_message.Message):
    __slots__ = ("entries",)
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, entries: _Optional[_Iterable[str]] = ...) -> None: ...

class Tuning(_message.Message):
    __slots__ = ("bias", "asymmetry", "polynomial", "scales_couplings")
    BIAS_FIELD_NUMBER: _ClassVar[int]
    ASYMMETRY_FIELD_NUMBER: _ClassVar[int]
    POLYNOMIAL_FIELD_NUMBER: _ClassVar[int]
    SCALES_COUPLINGS_FIELD_NUMBER: _ClassVar[int]
    bias: float
    asymmetry: float
    polynomial: _containers.RepeatedScalarFieldContainer[str]
    scales_couplings: bool
    def __init__(self, bias: _Optional[float] = ..., asymmetry: _Optional[float] = ..., polynomial: _Optional[_Iterable[str]] = ..., scales_couplings: bool = ...) -> None: ...

class Coupling(_message.Message):
    __slots__ = ("kind", "modes", "factors", "strength", "plus_conjugate")
    class FactorsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Factors
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Factors, _Mapping]] = ...) -> None: ...
    KIND_FIELD_NUMBER: _ClassVar[int]
    MODES_FIELD_NUMBER: _ClassVar[int]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    STRENGTH_FIELD_NUMBER: _ClassVar[int]
    PLUS_CONJUGATE_FIELD_NUMBER: _ClassVar[int]
    kind: CouplingKind
    modes: _containers.RepeatedScalarFieldContainer[str]
    factors: _containers.MessageMap[str, Factors]
    strength: str
    plus_conjugate: bool
    def __init__(self, kind: _Optional[_Union[CouplingKind, str]] = ..., modes: _Optional[_Iterable[str]] = ..., factors: _Optional[_Mapping[str, Factors]] = ..., strength: _Optional[str] = ..., plus_conjugate: bool = ...) -> None: ...

class Factors(_message.Message):
    __slots__ = ("operators", "names")
    OPERATORS_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    operators: _containers.RepeatedScalarFieldContainer[Factor]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, operators: _Optional[_Iterable[_Union[Factor, str]]] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class Awg(_message.Message):
    __slots__ = ("name", "model", "sample_rate", "bits", "bandwidth", "granularity", "min_samples", "max_samples")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_FIELD_NUMBER: _ClassVar[int]
    BITS_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    GRANULARITY_FIELD_NUMBER: _ClassVar[int]
    MIN_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    MAX_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    name: str
    model: str
    sample_rate: str
    bits: int
    bandwidth: str
    granularity: int
    min_samples: int
    max_samples: int
    def __init__(self, name: _Optional[str] = ..., model: _Optional[str] = ..., sample_rate: _Optional[str] = ..., bits: _Optional[int] = ..., bandwidth: _Optional[str] = ..., granularity: _Optional[int] = ..., min_samples: _Optional[int] = ..., max_samples: _Optional[int] = ...) -> None: ...

class Channel(_message.Message):
    __slots__ = ("name", "awg", "carrier", "q_sign", "limit", "bound", "drives", "intermediate_frequency", "line")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AWG_FIELD_NUMBER: _ClassVar[int]
    CARRIER_FIELD_NUMBER: _ClassVar[int]
    Q_SIGN_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    DRIVES_FIELD_NUMBER: _ClassVar[int]
    INTERMEDIATE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    name: str
    awg: str
    carrier: str
    q_sign: int
    limit: float
    bound: Bound
    drives: _containers.RepeatedCompositeFieldContainer[Drive]
    intermediate_frequency: str
    line: Line
    def __init__(self, name: _Optional[str] = ..., awg: _Optional[str] = ..., carrier: _Optional[str] = ..., q_sign: _Optional[int] = ..., limit: _Optional[float] = ..., bound: _Optional[_Union[Bound, str]] = ..., drives: _Optional[_Iterable[_Union[Drive, _Mapping]]] = ..., intermediate_frequency: _Optional[str] = ..., line: _Optional[_Union[Line, _Mapping]] = ...) -> None: ...

class Line(_message.Message):
    __slots__ = ("taps", "exponentials", "echoes", "delay")
    TAPS_FIELD_NUMBER: _ClassVar[int]
    EXPONENTIALS_FIELD_NUMBER: _ClassVar[int]
    ECHOES_FIELD_NUMBER: _ClassVar[int]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    taps: _containers.RepeatedScalarFieldContainer[float]
    exponentials: _containers.RepeatedCompositeFieldContainer[Exponential]
    echoes: _containers.RepeatedCompositeFieldContainer[Echo]
    delay: str
    def __init__(self, taps: _Optional[_Iterable[float]] = ..., exponentials: _Optional[_Iterable[_Union[Exponential, _Mapping]]] = ..., echoes: _Optional[_Iterable[_Union[Echo, _Mapping]]] = ..., delay: _Optional[str] = ...) -> None: ...

class Exponential(_message.Message):
    __slots__ = ("amplitude", "time")
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    amplitude: float
    time: str
    def __init__(self, amplitude: _Optional[float] = ..., time: _Optional[str] = ...) -> None: ...

class Echo(_message.Message):
    __slots__ = ("amplitude", "delay")
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    amplitude: str
    delay: str
    def __init__(self, amplitude: _Optional[str] = ..., delay: _Optional[str] = ...) -> None: ...

class Drive(_message.Message):
    __slots__ = ("mode", "strength", "operator", "operator_name", "phase")
    MODE_FIELD_NUMBER: _ClassVar[int]
    STRENGTH_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_NAME_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    mode: str
    strength: str
    operator: DriveOperator
    operator_name: str
    phase: str
    def __init__(self, mode: _Optional[str] = ..., strength: _Optional[str] = ..., operator: _Optional[_Union[DriveOperator, str]] = ..., operator_name: _Optional[str] = ..., phase: _Optional[str] = ...) -> None: ...
