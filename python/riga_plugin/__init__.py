"""A pulse compiler for quantum labs: from a calibrated device and a gate to verified waveforms.

    with riga_plugin.connect() as compiler:
        pulse = compiler.compile("job.yaml")
    pulse.save("my_gate")

``riga_plugin.qcodes`` has the QCoDeS instrument. ``riga_plugin.dask`` runs a batch on a cluster.
"""

from importlib import metadata as _metadata

from ._binary import binary_path
from ._export import Export
from ._progress import Progress
from .batch import Batch, Entry
from .calibration import import_calibration
from .client import Checked, Compiler, connect
from .device import Awg, Channel, Coupling, Device, Drive, Echo, Exponential, Line, Mode, Tuning
from .errors import (
    DamagedBundleError,
    InputError,
    RigaError,
    RigaWarning,
    ServiceError,
    UploadError,
    VerificationError,
)
from .experiment import Experiment, UploadedPulse
from .gates import GateSet
from .job import (
    Cat,
    Coefficients,
    Coherent,
    Gate,
    Goal,
    Harmonics,
    Job,
    Model,
    PulseSettings,
    Robust,
    Shortest,
    Term,
    VerifySettings,
)
from .lab import LabDevice, MockDevice, Populations, connect_device, mock_device
from .pulse import Playback, Pulse
from .sequence import Rz, Wait
from .serving import Lab, ServedLab, serve_lab
from .start import StartRule
from .tuning import TunedGate, TuningError, TuningPlan, TuningResult, plan_tuning, tune
from .verification import ChannelFigures, Omitted, RobustFigures, Verdicts, Verification

try:
    __version__ = _metadata.version("riga-plugin")
except _metadata.PackageNotFoundError:
    __version__ = "0+uninstalled"

__all__ = [
    "Awg",
    "Batch",
    "Cat",
    "Channel",
    "ChannelFigures",
    "Checked",
    "Coefficients",
    "Coherent",
    "Compiler",
    "Coupling",
    "DamagedBundleError",
    "Device",
    "Drive",
    "Echo",
    "Entry",
    "Experiment",
    "Exponential",
    "Export",
    "Gate",
    "GateSet",
    "Goal",
    "Harmonics",
    "InputError",
    "Job",
    "Lab",
    "LabDevice",
    "Line",
    "MockDevice",
    "Mode",
    "Model",
    "Omitted",
    "Playback",
    "Populations",
    "Progress",
    "Pulse",
    "PulseSettings",
    "RigaError",
    "RigaWarning",
    "Robust",
    "RobustFigures",
    "Rz",
    "ServedLab",
    "ServiceError",
    "Shortest",
    "StartRule",
    "Term",
    "TunedGate",
    "Tuning",
    "TuningError",
    "TuningPlan",
    "TuningResult",
    "UploadError",
    "UploadedPulse",
    "Verdicts",
    "Verification",
    "VerificationError",
    "VerifySettings",
    "Wait",
    "binary_path",
    "connect",
    "connect_device",
    "import_calibration",
    "mock_device",
    "plan_tuning",
    "serve_lab",
    "tune",
]
