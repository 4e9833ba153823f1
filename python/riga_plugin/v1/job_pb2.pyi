# Generated from proto/ by scripts/stubs.
# ruff: noqa
# fmt: off
from riga_plugin.v1 import calibration_pb2 as _calibration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Basis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BASIS_UNSPECIFIED: _ClassVar[Basis]
    BASIS_DRESSED: _ClassVar[Basis]
    BASIS_BARE: _ClassVar[Basis]

class Frame(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FRAME_UNSPECIFIED: _ClassVar[Frame]
    FRAME_QUBITS: _ClassVar[Frame]
    FRAME_LAB: _ClassVar[Frame]

class Approximation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    APPROXIMATION_UNSPECIFIED: _ClassVar[Approximation]
    APPROXIMATION_RWA: _ClassVar[Approximation]
    APPROXIMATION_NONE: _ClassVar[Approximation]

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_WHOLE: _ClassVar[Method]
    METHOD_LOCAL: _ClassVar[Method]

class Minimise(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MINIMISE_UNSPECIFIED: _ClassVar[Minimise]
    MINIMISE_ENERGY: _ClassVar[Minimise]
    MINIMISE_DECOHERENCE: _ClassVar[Minimise]
    MINIMISE_NONE: _ClassVar[Minimise]

class Window(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    WINDOW_UNSPECIFIED: _ClassVar[Window]
    WINDOW_HANN: _ClassVar[Window]
    WINDOW_FLAT_TOP: _ClassVar[Window]
    WINDOW_NONE: _ClassVar[Window]

class Lyapunov(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LYAPUNOV_UNSPECIFIED: _ClassVar[Lyapunov]
    LYAPUNOV_PARTIAL_TRACE: _ClassVar[Lyapunov]
    LYAPUNOV_CAYLEY: _ClassVar[Lyapunov]

class GoalStrategy(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GOAL_STRATEGY_UNSPECIFIED: _ClassVar[GoalStrategy]
    GOAL_STRATEGY_FIXED: _ClassVar[GoalStrategy]
    GOAL_STRATEGY_CLAMPED: _ClassVar[GoalStrategy]
    GOAL_STRATEGY_SWITCHED: _ClassVar[GoalStrategy]

class GlobalPhase(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GLOBAL_PHASE_UNSPECIFIED: _ClassVar[GlobalPhase]
    GLOBAL_PHASE_FREE: _ClassVar[GlobalPhase]
    GLOBAL_PHASE_FIXED: _ClassVar[GlobalPhase]

class Scheme(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SCHEME_UNSPECIFIED: _ClassVar[Scheme]
    SCHEME_SMOOTH: _ClassVar[Scheme]
    SCHEME_PIECEWISE_CONSTANT: _ClassVar[Scheme]
    SCHEME_CAYLEY_RK4: _ClassVar[Scheme]

class Feedback(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FEEDBACK_UNSPECIFIED: _ClassVar[Feedback]
    FEEDBACK_CLOSED_LOOP: _ClassVar[Feedback]
    FEEDBACK_OPEN_LOOP: _ClassVar[Feedback]
BASIS_UNSPECIFIED: Basis
BASIS_DRESSED: Basis
BASIS_BARE: Basis
FRAME_UNSPECIFIED: Frame
FRAME_QUBITS: Frame
FRAME_LAB: Frame
APPROXIMATION_UNSPECIFIED: Approximation
APPROXIMATION_RWA: Approximation
APPROXIMATION_NONE: Approximation
METHOD_UNSPECIFIED: Method
METHOD_WHOLE: Method
METHOD_LOCAL: Method
MINIMISE_UNSPECIFIED: Minimise
MINIMISE_ENERGY: Minimise
MINIMISE_DECOHERENCE: Minimise
MINIMISE_NONE: Minimise
WINDOW_UNSPECIFIED: Window
WINDOW_HANN: Window
WINDOW_FLAT_TOP: Window
WINDOW_NONE: Window
LYAPUNOV_UNSPECIFIED: Lyapunov
LYAPUNOV_PARTIAL_TRACE: Lyapunov
LYAPUNOV_CAYLEY: Lyapunov
GOAL_STRATEGY_UNSPECIFIED: GoalStrategy
GOAL_STRATEGY_FIXED: GoalStrategy
GOAL_STRATEGY_CLAMPED: GoalStrategy
GOAL_STRATEGY_SWITCHED: GoalStrategy
GLOBAL_PHASE_UNSPECIFIED: GlobalPhase
GLOBAL_PHASE_FREE: GlobalPhase
GLOBAL_PHASE_FIXED: GlobalPhase
SCHEME_UNSPECIFIED: Scheme
SCHEME_SMOOTH: Scheme
SCHEME_PIECEWISE_CONSTANT: Scheme
SCHEME_CAYLEY_RK4: Scheme
FEEDBACK_UNSPECIFIED: Feedback
FEEDBACK_CLOSED_LOOP: Feedback
FEEDBACK_OPEN_LOOP: Feedback

class Job(_message.Message):
    __slots__ = ("device", "gate", "duration", "shortest", "model", "goal", "robust", "pulse", "verify")
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    GATE_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    SHORTEST_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    ROBUST_FIELD_NUMBER: _ClassVar[int]
    PULSE_FIELD_NUMBER: _ClassVar[int]
    VERIFY_FIELD_NUMBER: _ClassVar[int]
    device: _calibration_pb2.Device
    gate: Gate
    duration: str
    shortest: bool
    model: Model
    goal: Goal
    robust: Robust
    pulse: Pulse
    verify: VerifySettings
    def __init__(self, device: _Optional[_Union[_calibration_pb2.Device, _Mapping]] = ..., gate: _Optional[_Union[Gate, _Mapping]] = ..., duration: _Optional[str] = ..., shortest: bool = ..., model: _Optional[_Union[Model, _Mapping]] = ..., goal: _Optional[_Union[Goal, _Mapping]] = ..., robust: _Optional[_Union[Robust, _Mapping]] = ..., pulse: _Optional[_Union[Pulse, _Mapping]] = ..., verify: _Optional[_Union[VerifySettings, _Mapping]] = ...) -> None: ...

class Gate(_message.Message):
    __slots__ = ("name", "angle", "phase", "matrix", "modes", "dimensions", "to", "basis", "frame", "frame_by_mode", "virtual_z", "z_phases")
    class FrameByModeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class ZPhasesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    ANGLE_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    MODES_FIELD_NUMBER: _ClassVar[int]
    DIMENSIONS_FIELD_NUMBER: _ClassVar[int]
    FROM_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    BASIS_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    FRAME_BY_MODE_FIELD_NUMBER: _ClassVar[int]
    VIRTUAL_Z_FIELD_NUMBER: _ClassVar[int]
    Z_PHASES_FIELD_NUMBER: _ClassVar[int]
    name: str
    angle: str
    phase: str
    matrix: _containers.RepeatedCompositeFieldContainer[Row]
    modes: _containers.RepeatedScalarFieldContainer[str]
    dimensions: _containers.RepeatedScalarFieldContainer[int]
    to: _containers.RepeatedCompositeFieldContainer[State]
    basis: Basis
    frame: Frame
    frame_by_mode: _containers.ScalarMap[str, str]
    virtual_z: bool
    z_phases: _containers.ScalarMap[str, str]
    def __init__(self, name: _Optional[str] = ..., angle: _Optional[str] = ..., phase: _Optional[str] = ..., matrix: _Optional[_Iterable[_Union[Row, _Mapping]]] = ..., modes: _Optional[_Iterable[str]] = ..., dimensions: _Optional[_Iterable[int]] = ..., to: _Optional[_Iterable[_Union[State, _Mapping]]] = ..., basis: _Optional[_Union[Basis, str]] = ..., frame: _Optional[_Union[Frame, str]] = ..., frame_by_mode: _Optional[_Mapping[str, str]] = ..., virtual_z: bool = ..., z_phases: _Optional[_Mapping[str, str]] = ..., **kwargs) -> None: ...

class Complex(_message.Message):
    __slots__ = ("re", "im")
    RE_FIELD_NUMBER: _ClassVar[int]
    IM_FIELD_NUMBER: _ClassVar[int]
    re: float
    im: float
    def __init__(self, re: _Optional[float] = ..., im: _Optional[float] = ...) -> None: ...

class Row(_message.Message):
    __slots__ = ("entries",)
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[Complex]
    def __init__(self, entries: _Optional[_Iterable[_Union[Complex, _Mapping]]] = ...) -> None: ...

class State(_message.Message):
    __slots__ = ("modes", "terms")
    class ModesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: ModeState
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[ModeState, _Mapping]] = ...) -> None: ...
    MODES_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    modes: _containers.MessageMap[str, ModeState]
    terms: _containers.RepeatedCompositeFieldContainer[Term]
    def __init__(self, modes: _Optional[_Mapping[str, ModeState]] = ..., terms: _Optional[_Iterable[_Union[Term, _Mapping]]] = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ("weight", "state")
    class StateEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: ModeState
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[ModeState, _Mapping]] = ...) -> None: ...
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    weight: Complex
    state: _containers.MessageMap[str, ModeState]
    def __init__(self, weight: _Optional[_Union[Complex, _Mapping]] = ..., state: _Optional[_Mapping[str, ModeState]] = ...) -> None: ...

class ModeState(_message.Message):
    __slots__ = ("level", "coherent", "cat", "legs", "residue")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    COHERENT_FIELD_NUMBER: _ClassVar[int]
    CAT_FIELD_NUMBER: _ClassVar[int]
    LEGS_FIELD_NUMBER: _ClassVar[int]
    RESIDUE_FIELD_NUMBER: _ClassVar[int]
    level: int
    coherent: Complex
    cat: Complex
    legs: int
    residue: int
    def __init__(self, level: _Optional[int] = ..., coherent: _Optional[_Union[Complex, _Mapping]] = ..., cat: _Optional[_Union[Complex, _Mapping]] = ..., legs: _Optional[int] = ..., residue: _Optional[int] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ("modes", "spectators", "channels", "levels", "approximation", "neighbours")
    class LevelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    MODES_FIELD_NUMBER: _ClassVar[int]
    SPECTATORS_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    APPROXIMATION_FIELD_NUMBER: _ClassVar[int]
    NEIGHBOURS_FIELD_NUMBER: _ClassVar[int]
    modes: _containers.RepeatedScalarFieldContainer[str]
    spectators: _containers.RepeatedScalarFieldContainer[str]
    channels: _containers.RepeatedScalarFieldContainer[str]
    levels: _containers.ScalarMap[str, int]
    approximation: Approximation
    neighbours: bool
    def __init__(self, modes: _Optional[_Iterable[str]] = ..., spectators: _Optional[_Iterable[str]] = ..., channels: _Optional[_Iterable[str]] = ..., levels: _Optional[_Mapping[str, int]] = ..., approximation: _Optional[_Union[Approximation, str]] = ..., neighbours: bool = ...) -> None: ...

class Goal(_message.Message):
    __slots__ = ("infidelity", "forbidden_population", "each")
    INFIDELITY_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_POPULATION_FIELD_NUMBER: _ClassVar[int]
    EACH_FIELD_NUMBER: _ClassVar[int]
    infidelity: float
    forbidden_population: float
    each: float
    def __init__(self, infidelity: _Optional[float] = ..., forbidden_population: _Optional[float] = ..., each: _Optional[float] = ...) -> None: ...

class Robust(_message.Message):
    __slots__ = ("detuning", "detuning_by_mode", "amplitude", "amplitude_by_channel")
    class DetuningByModeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class AmplitudeByChannelEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DETUNING_FIELD_NUMBER: _ClassVar[int]
    DETUNING_BY_MODE_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_BY_CHANNEL_FIELD_NUMBER: _ClassVar[int]
    detuning: str
    detuning_by_mode: _containers.ScalarMap[str, str]
    amplitude: str
    amplitude_by_channel: _containers.ScalarMap[str, str]
    def __init__(self, detuning: _Optional[str] = ..., detuning_by_mode: _Optional[_Mapping[str, str]] = ..., amplitude: _Optional[str] = ..., amplitude_by_channel: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Pulse(_message.Message):
    __slots__ = ("window", "seed", "refine", "bandwidth", "lyapunov", "goal_strategy", "global_phase", "scheme", "feedback", "momentum", "gain", "intervals", "max_steps", "forbidden_penalty", "harmonics", "minimise", "net_zero")
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    REFINE_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    LYAPUNOV_FIELD_NUMBER: _ClassVar[int]
    GOAL_STRATEGY_FIELD_NUMBER: _ClassVar[int]
    GLOBAL_PHASE_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    MOMENTUM_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    MAX_STEPS_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_PENALTY_FIELD_NUMBER: _ClassVar[int]
    HARMONICS_FIELD_NUMBER: _ClassVar[int]
    MINIMISE_FIELD_NUMBER: _ClassVar[int]
    NET_ZERO_FIELD_NUMBER: _ClassVar[int]
    window: Window
    seed: int
    refine: bool
    bandwidth: str
    lyapunov: Lyapunov
    goal_strategy: GoalStrategy
    global_phase: GlobalPhase
    scheme: Scheme
    feedback: Feedback
    momentum: bool
    gain: str
    intervals: int
    max_steps: int
    forbidden_penalty: float
    harmonics: Harmonics
    minimise: Minimise
    net_zero: bool
    def __init__(self, window: _Optional[_Union[Window, str]] = ..., seed: _Optional[int] = ..., refine: bool = ..., bandwidth: _Optional[str] = ..., lyapunov: _Optional[_Union[Lyapunov, str]] = ..., goal_strategy: _Optional[_Union[GoalStrategy, str]] = ..., global_phase: _Optional[_Union[GlobalPhase, str]] = ..., scheme: _Optional[_Union[Scheme, str]] = ..., feedback: _Optional[_Union[Feedback, str]] = ..., momentum: bool = ..., gain: _Optional[str] = ..., intervals: _Optional[int] = ..., max_steps: _Optional[int] = ..., forbidden_penalty: _Optional[float] = ..., harmonics: _Optional[_Union[Harmonics, _Mapping]] = ..., minimise: _Optional[_Union[Minimise, str]] = ..., net_zero: bool = ...) -> None: ...

class Harmonics(_message.Message):
    __slots__ = ("count", "period", "amplitude", "coefficients")
    class CoefficientsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Coefficients
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Coefficients, _Mapping]] = ...) -> None: ...
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    count: int
    period: str
    amplitude: float
    coefficients: _containers.MessageMap[str, Coefficients]
    def __init__(self, count: _Optional[int] = ..., period: _Optional[str] = ..., amplitude: _Optional[float] = ..., coefficients: _Optional[_Mapping[str, Coefficients]] = ...) -> None: ...

class Coefficients(_message.Message):
    __slots__ = ("a", "b")
    A_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    a: _containers.RepeatedCompositeFieldContainer[Complex]
    b: _containers.RepeatedCompositeFieldContainer[Complex]
    def __init__(self, a: _Optional[_Iterable[_Union[Complex, _Mapping]]] = ..., b: _Optional[_Iterable[_Union[Complex, _Mapping]]] = ...) -> None: ...

class VerifySettings(_message.Message):
    __slots__ = ("extra_levels", "extra_levels_by_mode", "forbidden_from", "approximation", "method")
    class ExtraLevelsByModeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class ForbiddenFromEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    EXTRA_LEVELS_FIELD_NUMBER: _ClassVar[int]
    EXTRA_LEVELS_BY_MODE_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_FROM_FIELD_NUMBER: _ClassVar[int]
    APPROXIMATION_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    extra_levels: int
    extra_levels_by_mode: _containers.ScalarMap[str, int]
    forbidden_from: _containers.ScalarMap[str, int]
    approximation: Approximation
    method: Method
    def __init__(self, extra_levels: _Optional[int] = ..., extra_levels_by_mode: _Optional[_Mapping[str, int]] = ..., forbidden_from: _Optional[_Mapping[str, int]] = ..., approximation: _Optional[_Union[Approximation, str]] = ..., method: _Optional[_Union[Method, str]] = ...) -> None: ...
