"""What a pulse promises beyond its gate, each against QuTiP or numpy."""

import numpy as np
import pytest
from devices import awg, channel, coupling, device, job, one_qubit, spin, sx, transmon
from simulation import Simulation, confirm, read_samples

X = {"name": "x", "modes": ["q"]}


def test_a_robust_pulse_holds_at_random_points_of_its_range(compiler):
    plain = job(one_qubit(), X, 60, goal={"infidelity": 1e-4})
    robust = compiler.compile(plain | {"robust": {"detuning": "500 kHz", "amplitude": "2 %"}})
    confirm(robust)

    def infidelity(pulse, detuning, amplitude):
        moved = Simulation(pulse.files, {"q": 5e-4 * detuning}, {"d": 0.02 * amplitude})
        return moved.figures().infidelity

    corners = [(-1, -1), (-1, 1), (1, -1), (1, 1)]
    points = [*corners, *np.random.default_rng(7).uniform(-1, 1, (12, 2))]
    assert max(infidelity(robust, *point) for point in points) <= 1.02e-4
    assert infidelity(compiler.compile(plain), 1, 1) > 3e-4

    worst = robust.verification.robust
    there = infidelity(robust, worst.detuning_ghz[0] / 5e-4, worst.amplitude[0] / 0.02)
    assert worst.infidelity == pytest.approx(there, rel=0.02)


def test_the_stated_z_phases_complete_the_gate_with_their_stated_sign(compiler):
    # A short, strong drive shifts the qubit, and the frame is off by a radian besides.
    gate = {"name": "sx", "modes": ["q"], "virtual_z": True, "frame": {"q": "5.01 GHz"}}
    pulse = compiler.compile(job(one_qubit(), gate, 16))
    assert "followed by exp(-i" in pulse.manifest["z_phases"]["convention"]
    assert confirm(pulse).infidelity <= 1.02e-3
    opposite = {mode: -phase for mode, phase in pulse.z_phases.items()}
    assert Simulation(pulse.files, z_phases=opposite).figures().infidelity > 1e-2


def test_a_spectator_keeps_its_state(compiler):
    pair = device(
        [spin("q", 5.0), spin("s", 5.06)],
        [channel("d", 5.0, q=100, s=60), channel("ds", 5.06, s=100)],
        [coupling("exchange", "q", "s", 2)],
    )
    watched = compiler.compile(job(pair, X, 50, model={"spectators": ["s"]}))
    assert list(watched.waveforms) == ["d"]
    assert confirm(watched).infidelity <= 1.02e-3

    unaware = compiler.compile(job(pair, X, 50)).files["waveforms/d.csv"]
    judged_alike = Simulation({**watched.files, "waveforms/d.csv": unaware})
    assert judged_alike.figures().infidelity > 3e-3


def test_a_band_limit_holds_99_percent_of_the_energy(compiler):
    def share_within_30_mhz(pulse):
        held = np.repeat(read_samples(pulse.files, "d"), 16)
        energy = abs(np.fft.fft(held, 1 << 17)) ** 2
        return energy[abs(np.fft.fftfreq(1 << 17, 1 / 16)) <= 0.030].sum() / energy.sum()

    hadamard = job(one_qubit(), {"name": "h", "modes": ["q"]}, 60)
    limited = compiler.compile(hadamard | {"pulse": {"bandwidth": "30 MHz"}})
    confirm(limited)
    share = share_within_30_mhz(limited)
    plain = compiler.compile(hadamard | {"pulse": {"minimise": "none"}})
    assert share >= 0.99 > share_within_30_mhz(plain)
    assert limited.verification.out_of_band == pytest.approx(1 - share, abs=1e-3)


def test_a_warm_start_returns_what_passes_and_stays_close_after_a_drift(compiler):
    strict = {"goal": {"infidelity": 1e-6}}
    old = compiler.compile(sx(**strict))
    again = compiler.compile(sx(**strict), warm_start=old, seed=5)
    assert again.unchanged
    assert again.files["waveforms/d.csv"] == old.files["waveforms/d.csv"]

    drifted = device([transmon("q", 5.0001)], [channel("d", 5, q=151.5)])
    new = compiler.compile(sx(drifted, **strict), warm_start=old)
    assert not new.unchanged
    assert confirm(new).infidelity <= 1.02e-6
    moved = np.linalg.norm(new.waveforms["d"] - old.waveforms["d"])
    assert moved < 0.05 * np.linalg.norm(old.waveforms["d"])


def test_a_warm_start_carries_over_to_another_rate_and_duration(compiler):
    faster = sx(one_qubit([awg(rate=2.4, bandwidth="400 MHz")]), ns=25)
    pulse = compiler.compile(faster, warm_start=compiler.compile(sx()))
    assert len(pulse.waveforms["d"]) == 60
    assert confirm(pulse).infidelity <= 1.02e-3


def test_the_shortest_gate_lies_at_the_rabi_limit(compiler):
    # At 25 MHz a π pulse takes 20 ns, and 19 ns falls short by sin²(π/40) = 6e-3.
    search = job(device([spin("q", 5)], [channel("d", 5, q=25)]), X, 0, pulse={"window": "none"})
    pulse = compiler.compile(search | {"duration": {"shortest": True, "at_most": "100 ns"}})
    assert 20 <= pulse.duration_ns <= 22
    assert confirm(pulse).infidelity <= 1.02e-3
    tried = {entry["duration_ns"]: entry["passed"] for entry in pulse.manifest["durations_tried"]}
    assert tried[pulse.duration_ns]
    assert not tried[pulse.duration_ns - 1]


LOSSY_TRANSMON = device(
    [transmon("q", 5, t1="8 us", t2="5 us")],
    [channel("d", 5, q=150)],
    awgs=[awg(bandwidth="400 MHz")],
)
LOSSY_SPINS = device(
    [spin("a", 4.0, t1="10 us", t2="14 us"), spin("b", 4.2, t1="30 us", t2="6 us")],
    [channel("da", 4.0, a=100), channel("db", 4.2, b=100)],
    [coupling("zz", "a", "b", 8)],
)


@pytest.mark.parametrize(
    "lossy",
    [sx(LOSSY_TRANSMON), job(LOSSY_SPINS, {"name": "cnot", "modes": ["a", "b"]}, 50)],
    ids=["transmon", "two spins"],
)
def test_the_decoherence_error_is_that_of_mesolve(compiler, lossy):
    pulse = compiler.compile(lossy | {"goal": {"infidelity": 1e-5}})
    expected = Simulation(pulse.files).average_gate_error()
    assert expected > 1e-3
    assert pulse.verification.decoherence_error == pytest.approx(expected, rel=0.01)


def test_the_least_decoherence_beats_the_least_energy_under_mesolve(compiler):
    excite = job(LOSSY_TRANSMON, {"from": [{"q": 0}], "to": [{"q": 1}]}, 100)
    excite |= {"goal": {"infidelity": 1e-5}}
    pulses = [
        compiler.compile(excite | {"pulse": {"minimise": m}}) for m in ("energy", "decoherence")
    ]
    gentle, quick = (Simulation(pulse.files).average_gate_error() for pulse in pulses)
    assert quick < 0.6 * gentle
    assert pulses[1].verification.decoherence_error == pytest.approx(quick, rel=0.02)
    (first,), (second,) = (pulse.verification.channels for pulse in pulses)
    assert first.name == "d" and first.energy_ns < second.energy_ns
