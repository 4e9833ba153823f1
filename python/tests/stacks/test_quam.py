"""Through QuAM's configuration, QUA's schema and QUA's own listing. No server is connected."""

from dataclasses import field

import closed_loop
import pytest
import qua_listing
import spins
from closed_loop import FLUX, every_case
from qm import QuantumMachinesManager, generate_qua_script, qua
from qm.program._qua_config_schema import load_config
from quam.components import (
    BasicQuam,
    FrequencyConverter,
    IQChannel,
    LocalOscillator,
    Mixer,
    MWChannel,
    Qubit,
    SingleChannel,
)
from quam.components.ports import LFFEMAnalogOutputPort, MWFEMAnalogOutputPort
from quam.components.pulses import DragCosinePulse
from quam.core import quam_dataclass

import riga_plugin as riga
from riga_plugin.stacks import Timeline, Wiring
from riga_plugin.stacks.quam import macro

pytestmark = [
    pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


@quam_dataclass
class Transmon(Qubit):
    xy: MWChannel | IQChannel = None
    z: SingleChannel = None
    resonator: MWChannel = None
    anharmonicity: float = None
    freq_vs_flux_01_quad_term: float = None


@quam_dataclass
class Machine(BasicQuam):
    qubits: dict[str, Transmon] = field(default_factory=dict)


def drive(k, hz, mixer_rate):
    """On an MW-FEM or, at that rate, on two outputs of an LF-FEM."""
    if mixer_rate is None:
        port = MWFEMAnalogOutputPort("con1", 1, k + 1, band=2, upconverter_frequency=hz - 60e6)
        return MWChannel(opx_output=port, intermediate_frequency=60e6)
    i, q = (
        LFFEMAnalogOutputPort("con1", 3, 2 * k + n, sampling_rate=mixer_rate * 1e9) for n in (1, 2)
    )
    oscillator = LocalOscillator(frequency=hz - 60e6)
    converter = FrequencyConverter(local_oscillator=oscillator, mixer=Mixer())
    return IQChannel(
        opx_output_I=i,
        opx_output_Q=q,
        frequency_converter_up=converter,
        intermediate_frequency=60e6,
    )


def machine_of(chip=FLUX, mixer_rate=None, **flux_port):
    machine = Machine()
    for k, hz in enumerate(chip.frequencies):
        xy = drive(k, hz, mixer_rate)
        xy.operations["x180"] = DragCosinePulse(
            length=40, amplitude=0.123 + k / 100, axis_angle=0, alpha=0, anharmonicity=2e8
        )
        machine.qubits[f"q{k}"] = Transmon(xy=xy, anharmonicity=-chip.anharmonicity)
    q1 = machine.qubits["q1"]
    port = LFFEMAnalogOutputPort("con1", 2, 1, **{"upsampling_mode": "pulse"} | flux_port)
    q1.z = SingleChannel(opx_output=port)
    q1.freq_vs_flux_01_quad_term = closed_loop.FLUX_CURVE_GHZ * 1e9 / volts(port) ** 2
    return machine


def volts(port):
    return 2.5 if port.output_mode == "amplified" else 0.5


def close_the_loop(chip, virtual_z, machine, mixer_rate=None, flux_delay_ns=0):
    machine.save("lab/state.json")
    closed_loop.compile_gates(chip, virtual_z, flux_delay_ns=flux_delay_ns)
    made = closed_loop.follow_docs(chip, "QuAM", machine=machine)
    config = made["config"]
    QuantumMachinesManager.set_capabilities_offline()
    load_config(config)
    ours = [waveform for name, waveform in config["waveforms"].items() if ".gate" in name]
    assert ours and all(w.get("max_allowed_error") == 0 or "sampling_rate" in w for w in ours)

    rate, scale = (mixer_rate, 0.5) if mixer_rate else (1, 1)
    lines = {
        "d0": ("q0.xy", rate, scale),
        "d1": ("q1.xy", rate, scale),
        "z1": ("q1.z", 1, volts(machine.qubits["q1"].z.opx_output)),
    }
    closed_loop.assert_is_pi_pulse(
        qua_listing.waveform(config, "q0.xy", "x180", rate) / scale, rate
    )
    found = qua_listing.played(made["program"], config, {e: r for e, r, _ in lines.values()})
    played = {name: found[element] / scale for name, (element, _, scale) in lines.items()}
    closed_loop.assert_plays_the_circuit(chip, played, {c: line[1] for c, line in lines.items()})


@every_case
def test_the_docs_play_the_circuit(chip, virtual_z):
    close_the_loop(chip, virtual_z, machine_of(chip))


def test_so_they_do_on_mixers_at_two_gigasamples_and_an_amplified_flux_line():
    close_the_loop(FLUX, True, machine_of(mixer_rate=2, output_mode="amplified"), mixer_rate=2)


@pytest.mark.parametrize("delay_ns", [14, -14])
def test_so_they_do_where_the_flux_line_is_late_or_early(delay_ns):
    close_the_loop(FLUX, True, machine_of(), flux_delay_ns=delay_ns)


def flux_gate(rate=1, ns=40, line=None, **awg):
    chip = spins.chip(rate, **awg)
    chip["channels"][2]["line"] = line
    return spins.gate(chip, "s", ["q0"], ["z0"], ns, virtual_z=False)


def test_a_saved_macro_is_padded_and_aligns_its_own_qubit_alone():
    machine = machine_of()
    q0, q1 = machine.qubits.values()
    q1.resonator = drive(2, 7e9, None)
    q1.macros["s"] = macro(flux_gate(ns=21), Wiring({"z0": q1.z, "d1": q0.xy}), "s")
    machine.save("state.json")
    saved = Machine.load("state.json").qubits["q1"]
    assert saved.z.operations["s"].length == 24
    assert saved.macros["s"].duration == pytest.approx(24e-9)
    with qua.program() as program:
        saved.macros["s"].apply()
    listing = generate_qua_script(program).replace("'", '"')
    assert listing.count('align("q1.z", "q1.xy", "q1.resonator")') == 2


def test_what_a_port_would_play_otherwise_is_refused_or_warned_of():
    def hand(pulse, timeline=None, **port):
        line = machine_of(**port).qubits["q1"].z
        try:
            macro(pulse, Wiring({"z0": line}), "s", timeline=timeline)
        except riga.InputError:
            assert not line.operations and timeline == Timeline()
            raise

    direct = flux_gate(model="qm-opx1000")
    with pytest.raises(riga.InputError, match="2 GS/s, and its line plays 1 GS/s"):
        hand(flux_gate(2), Timeline())
    with pytest.raises(riga.InputError, match=r"full scale of 0\.5, and its port has 2\.5"):
        hand(direct, Timeline(), output_mode="amplified")
    with pytest.warns(riga.RigaWarning, match="upsampling_mode"):
        hand(direct, upsampling_mode="mw")
    with pytest.warns(riga.RigaWarning, match="switch the filters off"):
        hand(flux_gate(line={"taps": [0.9, 0.1]}), exponential_filter=[(-0.1, 20)])

    xy = machine_of().qubits["q0"].xy
    with pytest.raises(riga.InputError, match="needs a SingleChannel"):
        macro(direct, Wiring({"z0": xy}), "s")
    with pytest.warns(riga.RigaWarning, match=r"plays at 4\.8 GHz"):
        macro(spins.gate(spins.chip(1), "h", ["q0"], ["d0"], 40), Wiring({"d0": xy}), "h")
