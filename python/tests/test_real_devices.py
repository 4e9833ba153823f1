"""Transmons, fluxoniums, atoms, flux tuning and lines, against closed forms and QuTiP."""

import numpy as np
import pytest
import yaml
from circuits import fluxonium, mathieu_energies
from devices import ROOT, awg, channel, device, job, one_qubit, sx
from simulation import confirm

import riga_plugin as riga

# From scqubits: the levels of Fluxonium(EJ=4, EC=1, EL=0.9, flux, cutoff=150), less the lowest.
SCQUBITS = {
    0.5: [0.0, 0.499910131, 3.929900984, 6.383809348, 9.587778073],
    0.43: [0.0, 1.790481453, 4.458996156, 7.09602658, 10.224586624],
    0.0: [0.0, 5.330388078, 9.456085793, 11.935447421, 13.438104992],
}


def example(name):
    return yaml.safe_load((ROOT / f"examples/{name}.yaml").read_text("utf-8"))


def assert_has_energies(compiler, mode, energies):
    """Left alone for 10 ns, each level gains its own phase. An error of 10 kHz would show."""
    mode = {"name": "q", "levels": len(energies) + 1} | mode
    gate = {"modes": ["q"], "dimensions": [len(energies)], "frame": "lab"}
    gate["matrix"] = np.diag(np.exp(-2j * np.pi * 10 * np.asarray(energies)))
    idle = job(device([mode], [channel("d", energies[1], q=10)]), gate, 10)
    assert compiler.verify(np.zeros(10), job=idle, check=False).infidelity < 1e-8


@pytest.mark.parametrize(("ej", "ec"), [(12, 0.3), (15, 0.2), (25, 0.18)])
def test_a_transmon_has_mathieus_levels(compiler, ej, ec):
    energies = mathieu_energies(ej, ec, 5)
    frequency, anharmonicity = energies[1], energies[2] - 2 * energies[1]
    mode = {"frequency": f"{frequency} GHz", "anharmonicity": f"{anharmonicity} GHz"}
    assert_has_energies(compiler, mode | {"kind": "transmon"}, energies)


@pytest.mark.parametrize("flux", SCQUBITS)
def test_a_fluxonium_has_the_levels_that_scqubits_gives(compiler, flux):
    mode = {"kind": "fluxonium", "ej": "4 GHz", "ec": "1 GHz", "el": "0.9 GHz", "flux": flux}
    assert_has_energies(compiler, mode, SCQUBITS[flux])
    assert fluxonium(4, 1, 0.9, flux, 5)[0] == pytest.approx(SCQUBITS[flux], abs=1e-7)


def test_a_transmon_behind_a_line_with_an_intermediate_frequency(compiler):
    confirm(compiler.compile(example("transmon_line_x")))


def test_taps_and_an_early_line_behind_a_mixer_of_the_other_sign(compiler):
    line = riga.Line(taps=np.array([0.8, 0.3, -0.1]), delay="-1.7 ns")
    keys = {"line": line, "q_sign": -1, "intermediate_frequency": "-150 MHz"}
    filtered = [awg(bandwidth="500 MHz")]
    confirm(compiler.compile(sx(one_qubit(filtered, **keys), goal={"infidelity": 1e-5})))


def test_a_fluxonium(compiler):
    confirm(compiler.compile(example("fluxonium_sx")))


def test_a_flux_cz_with_tails(compiler):
    """QuTiP follows a tail at the pulse's own step, so the slow one is shortened."""
    asked = example("flux_line_cz") | {"verify": {"extra_levels": 0}}
    asked["device"]["channels"][0]["line"]["exponentials"][1]["time"] = "25 ns"
    confirm(compiler.compile(asked))


def test_a_net_zero_cz(compiler):
    asked = example("flux_line_cz") | {"verify": {"extra_levels": 0}, "duration": "64 ns"}
    asked["device"]["channels"][0]["line"]["exponentials"].pop()
    pulse = compiler.compile(asked | {"pulse": riga.PulseSettings(net_zero=True)})
    assert abs(pulse.waveforms["z"].sum()) <= 64 / 32767
    confirm(pulse)


def test_a_cz_through_a_tunable_coupler(compiler):
    confirm(compiler.compile(example("coupler_cz") | {"verify": {"extra_levels": 0}}))


def test_a_rydberg_cz_near_its_speed_limit(compiler):
    """The limit is 7.61 / (2π · 5 MHz) = 242 ns."""
    pulse = compiler.compile(example("rydberg_cz"))
    assert 235 <= pulse.duration_ns <= 250
    confirm(pulse)
