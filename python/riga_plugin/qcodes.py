"""The compiler as a QCoDeS instrument, and pulses as QCoDeS datasets."""

from __future__ import annotations

import base64
import json
import re
import zlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, overload

from qcodes import validators
from qcodes.dataset import DataSetProtocol, Measurement
from qcodes.dataset.experiment_container import Experiment
from qcodes.instrument import Instrument, InstrumentBaseKWArgs
from qcodes.parameters import Parameter, ParameterBase
from qcodes.station import Station

from . import __version__
from ._binary import PathLike
from ._sources import DeviceSource, JobSource, device_data
from .batch import Batch, BatchSource
from .client import Compiler, connect
from .device import Device, with_values
from .errors import InputError, VerificationError
from .gates import GateSet
from .pulse import Pulse
from .tuning import Gates, Target, TuningError, TuningResult, tune
from .v1 import compiler_pb2
from .verification import Verdicts, Verification

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FIGURES = ("passed", "infidelity", "forbidden_population", "leakage")
_BUNDLE_TAG = "riga_bundle"


class PulseCompiler(Instrument):
    """Compiles gates for the device that the station's parameters describe.

    A station's snapshot holds its whole YAML file, so the token is taken only from `token_file` or
    ``RIGA_TOKEN``.

    Args:
        address: A running server. By default a private one is started.
        device: What no parameter holds, in any form that `Compiler.compile` takes.
        bindings: For paths such as ``modes.q0.frequency``, the parameter that holds the value, or
            its place in the station, such as ``qubit.f01``.
        gates: The folder of a gate set to hold from the start.

    Attributes:
        gates: The gate set that it holds. `batch` replaces it, and `tune` the gates that pass.
    """

    _compiler: Compiler | None = None

    def __init__(
        self,
        name: str,
        address: str | None = None,
        *,
        device: DeviceSource | None = None,
        bindings: Mapping[str, ParameterBase | str] | None = None,
        gates: PathLike | None = None,
        token_file: PathLike | None = None,
        tls_ca: PathLike | None = None,
        allow_insecure_remote_access: bool = False,
        **kwargs: Unpack[InstrumentBaseKWArgs],
    ) -> None:
        if "token" in kwargs:
            raise InputError("it could reach a snapshot: give token_file or RIGA_TOKEN", "token")
        held = GateSet() if gates is None else GateSet.load(gates)
        super().__init__(name, **kwargs)
        self.gates = held
        self._device = device
        self._bindings = dict(bindings or {})
        self._verification: Verification | None = None
        self._compiler = connect(
            address,
            token_file=token_file,
            tls_ca=tls_ca,
            allow_insecure_remote_access=allow_insecure_remote_access,
        )

        self.seed = self._setting("seed", "", validators.Ints(0))
        """In place of each job's ``pulse.seed``, unless None."""
        self.time_limit = self._setting("time_limit", "s", validators.Numbers(0))
        """The longest that a compile may search, unless None."""
        self.address = self._reading("address", lambda: self.compiler.address)
        self.passed = self._figure("passed")
        self.infidelity = self._figure("infidelity")
        self.forbidden_population = self._figure("forbidden_population")
        self.leakage = self._figure("leakage")
        self.uncertainty = self._figure("uncertainty")
        """None unless the infidelity is a measured one."""
        self.gate_infidelities = self._reading(
            "gate_infidelities",
            lambda: {name: pulse.verification.infidelity for name, pulse in self.gates.items()},
        )
        """By name, the infidelity that each gate of the set was compiled or tuned to."""

    @property
    def compiler(self) -> Compiler:
        """The connection to the server."""
        assert self._compiler is not None
        return self._compiler

    def get_idn(self) -> dict[str, str | None]:
        return {
            "vendor": "riga-plugin",
            "model": "PulseCompiler",
            "serial": self.compiler.address,
            "firmware": __version__,
        }

    def current_device(self, station: Station | None = None) -> Device:
        """The device, with each bound parameter read now. `station` defaults to QCoDeS' own."""
        if self._device is None:
            raise InputError(f"missing: give {self.name} a device file or a dict", "device")
        return device_from_station(self._device, self._bindings, station)

    def compile(self, job: JobSource, *, check: bool = True, **options: Any) -> Pulse:
        """As `Compiler.compile`, on the current device if the instrument has one."""
        options = {"seed": self.seed(), "time_limit": self.time_limit(), **options}
        if "device" not in options:
            options["device"] = self._device_if_any()
        pulse = self.compiler.compile(job, check=False, **options)
        self._record(pulse.verification, pulse, check)
        return pulse

    @overload
    def verify(self, pulse: Pulse, *, check: bool = True) -> Verification: ...
    @overload
    def verify(self, pulse: GateSet, *, check: bool = True) -> Verdicts: ...
    def verify(self, pulse: Pulse | GateSet, *, check: bool = True) -> Verification | Verdicts:
        """As `Compiler.verify`, on the current device if the instrument has one."""
        verdict = self.compiler.verify(pulse, device=self._device_if_any(), check=False)
        self._record(verdict, pulse, check)
        return verdict

    def batch(self, batch: BatchSource, out: PathLike | None = None, **options: Any) -> Batch:
        """As `Compiler.batch`, on the current device. It then holds the gates that passed."""
        if "device" not in options:
            options["device"] = self._device_if_any()
        done = self.compiler.batch(batch, out, **{"time_limit": self.time_limit(), **options})
        self.gates = done.gates
        verdicts = {
            name: Verification(reasons=(entry.error or entry.status,))
            if entry.verification is None
            else entry.verification
            for name, entry in done.entries.items()
        }
        self._record(Verdicts(verdicts), self.gates, check=False)
        return done

    def tune(
        self, gates: Gates, on: Target, out: PathLike, *, check: bool = True, **options: Any
    ) -> TuningResult:
        """As `riga_plugin.tune`. The figures become the measured ones of the worst gate."""
        tuning = tune(gates, on, out, check=False, **{"seed": self.seed(), **options})
        self.gates |= {name: gate.pulse for name, gate in tuning.gates.items() if gate.passed}
        verdicts = Verdicts({name: pulse.verification for name, pulse in tuning.pulses.items()})
        self._record(verdicts, tuning.pulses, check=False)
        if check and not tuning.passed:
            raise TuningError(tuning)
        return tuning

    def close(self) -> None:
        # QCoDeS strips an instrument's attributes when it closes, and may close it twice.
        if self._compiler is not None:
            self._compiler.close()
        super().close()

    def _device_if_any(self) -> Device | None:
        return self.current_device() if self._device is not None or self._bindings else None

    def _record(self, verdict: Verification | Verdicts, judged: object, check: bool) -> None:
        if isinstance(verdict, Verification):
            self._verification = verdict
        elif len(verdict) > 0:
            self._verification = verdict.worst
        for name in (*_FIGURES, "uncertainty", "gate_infidelities"):
            self.parameters[name].get()
        if check and not verdict:
            assert self._verification is not None
            raise VerificationError(self._verification, judged)

    def _setting(self, name: str, unit: str, values: validators.Validator[Any]) -> Parameter:
        optional = validators.MultiType(validators.Enum(None), values)
        return self.add_parameter(
            name, unit=unit, get_cmd=None, set_cmd=None, vals=optional, initial_cache_value=None
        )

    def _reading(self, name: str, read: Callable[[], object]) -> Parameter:
        parameter = self.add_parameter(name, get_cmd=read, set_cmd=False)
        parameter.get()
        return parameter

    def _figure(self, name: str) -> Parameter:
        """A figure of the last verdict, or None before the first."""
        return self._reading(name, lambda: getattr(self._verification, name, None))


def device_from_station(
    device: DeviceSource,
    bindings: Mapping[str, ParameterBase | str],
    station: Station | None = None,
) -> Device:
    """`device` with each parameter's current value and unit, at `Device.updated`'s paths."""
    values = {}
    for path, bound in bindings.items():
        parameter = bound if isinstance(bound, ParameterBase) else _find(bound, station, path)
        value, unit = parameter.get(), getattr(parameter, "unit", "")
        if value is None:
            raise InputError(f"the parameter {parameter.full_name} has no value yet: set it", path)
        values[path] = f"{value} {unit}" if unit and not isinstance(value, str) else value
    return Device.from_dict(with_values(device_data(device), values))


def store_pulse(
    pulse: Pulse,
    name: str = "pulse",
    *,
    experiment: Experiment | None = None,
    station: Station | None = None,
) -> DataSetProtocol:
    """Stores the waveforms, the verification and the whole bundle as a run of the experiment."""
    measurement = Measurement(exp=experiment, station=station, name=name)
    rows: list[list[tuple[str, Any]]] = []
    for channel, column in _columns(pulse).items():
        time, samples = f"{column}_time", f"{column}_samples"
        register = measurement.register_custom_parameter
        register(time, label="Time", unit="ns", paramtype="array")
        register(samples, label=channel, unit="full scale", paramtype="array", setpoints=[time])
        rows.append([(time, pulse.channels[channel].times_ns), (samples, pulse.waveforms[channel])])
    for figure in _FIGURES:
        measurement.register_custom_parameter(figure)
        rows.append([(figure, float(getattr(pulse.verification, figure)))])

    bundle = zlib.compress(pulse.to_message().SerializeToString())
    with measurement.run() as saver:
        for row in rows:
            saver.add_result(*row)
        saver.dataset.add_metadata("riga_verification", json.dumps(pulse.manifest["verification"]))
        saver.dataset.add_metadata("riga_job", pulse.files["job.yaml"].decode())
        saver.dataset.add_metadata(_BUNDLE_TAG, base64.b64encode(bundle).decode())
    return saver.dataset


def load_pulse(dataset: DataSetProtocol) -> Pulse:
    """The pulse that `store_pulse` put in this run, to verify, upload or start from."""
    if _BUNDLE_TAG not in dataset.metadata:
        raise InputError(f"run {dataset.run_id} holds no pulse: give one that store_pulse made")
    bundle = zlib.decompress(base64.b64decode(dataset.metadata[_BUNDLE_TAG]))
    return Pulse.from_message(compiler_pb2.Bundle.FromString(bundle))


def _find(place: str, station: Station | None, path: str) -> ParameterBase:
    """The parameter at a place such as ``qubit.drive.f01``."""
    first, *attributes = place.split(".")
    station = station or Station.default
    try:
        components = station.components if station else {}
        found: object = (
            components[first] if first in components else Instrument.find_instrument(first)
        )
        for attribute in attributes:
            found = getattr(found, attribute)
    except (KeyError, AttributeError):
        found = None
    if not isinstance(found, ParameterBase):
        raise InputError(f"the station has no parameter `{place}`: load its instrument first", path)
    return found


def _columns(pulse: Pulse) -> dict[str, str]:
    """Each channel's name in a dataset, which takes only identifiers."""
    if all(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) for name in pulse.channels):
        return {name: name for name in pulse.channels}
    return {name: f"channel{index}" for index, name in enumerate(pulse.channels)}
