"""What the adapters and the exports tell a lab to play, against a qubit integrated here."""

import functools
import json
import re

import numpy as np
import pytest
from devices import channel, coupling, device, job, spin, unreachable

import riga_plugin as riga
from riga_plugin.stacks import Timeline, Wiring
from riga_plugin.stacks._handover import QUA_GRID, hand_over

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

RABI_GHZ = 0.1
RWA = {"approximation": "rwa"}


def hadamard(compiler, q_sign, ghz=5):
    qubit = device([spin("q", 5)], [channel("d", ghz, keys={"q_sign": q_sign}, q=100)])
    gate = {"name": "h", "modes": ["q"], "z_phases": {"q": "0.9 rad"}}
    return compiler.compile(job(qubit, gate, 20, goal={"infidelity": 1e-6}, model=RWA))


def excited(envelope):
    """From level 0, under (I cos − Q sin)(a + a†) on resonance, each sample held for 1 ns."""

    def step(state, z):
        angle, axis = np.pi * RABI_GHZ * abs(z), np.exp(1j * np.angle(z))
        turn = [[0, axis], [axis.conjugate(), 0]]
        return np.cos(angle) * state - 1j * np.sin(angle) * np.dot(turn, state)

    return abs(functools.reduce(step, envelope, np.array([1, 0j]))[1]) ** 2


@pytest.mark.parametrize("q_sign", [1, -1])
def test_two_hadamards_cancel_as_an_exports_note_and_program_advise(compiler, q_sign, tmp_path):
    written = hadamard(compiler, q_sign).export("qblox", tmp_path / "out")
    sequence = json.loads(written.files["d"][0].read_text("utf-8"))
    samples = np.dot([1, 1j], [sequence["waveforms"][part]["data"] for part in "IQ"])
    (note,) = (note for note in written.notes if "virtual Z" in note)
    for advice in (note.replace("−", "-"), sequence["program"]):
        phase = float(re.search(r"([\d.]+) rad", advice)[1])
        (sign,) = re.findall(r"exp\(([+-])i", advice)
        both = np.append(samples, samples * np.exp(complex(f"{sign}{phase}j")))
        assert excited(both if q_sign == 1 else both.conj()) < 1e-5


@pytest.mark.parametrize("mirrored", [[], ["d"]])
@pytest.mark.parametrize("stack_sign", [1, -1])
@pytest.mark.parametrize("q_sign", [1, -1])
def test_two_hadamards_cancel_in_a_stack_of_either_sign(compiler, q_sign, stack_sign, mirrored):
    wiring = Wiring({"d": "line"}, mirrored=mirrored)
    gate = hand_over(hadamard(compiler, q_sign), wiring, lambda _: stack_sign, None, None)
    (play,), ((_, shift),) = gate.plays, gate.after
    sent = play.samples if stack_sign == 1 else play.samples.conj()
    both = np.append(sent, sent * np.exp(1j * shift))
    assert excited(both.conj() if mirrored else both) < 1e-5 and not gate.before


def test_a_timeline_counts_the_padding_and_turns_a_detuned_gate(compiler):
    qubit = device([spin("q", 5)], [channel("d", 5.01, q=100)])
    gate = {"name": "h", "modes": ["q"], "z_phases": {"q": "0.9 rad"}}
    pulse = compiler.compile(job(qubit, gate, 21, goal={"infidelity": 1e-6}, model=RWA))
    timeline, frame, both = Timeline(), 0.0, []
    for _ in range(2):
        gate = hand_over(pulse, Wiring({"d": "line"}), lambda _: 1, None, None, timeline, QUA_GRID)
        gate.advance(timeline)
        frame += sum(phase for _, phase in gate.before)
        both.extend(gate.plays[0].samples * np.exp(1j * frame))
        frame += sum(phase for _, phase in gate.after)
    assert timeline == Timeline(48, {"q": pytest.approx(1.8)})
    # In the qubit's frame, each sample has turned by the detuning up to its middle.
    assert excited(both * np.exp(2j * np.pi * 0.01 * (np.arange(48) + 0.5))) < 1e-4


def test_a_virtual_z_reaches_every_line_at_the_qubits_frequency_and_no_other_waits(compiler):
    modes, exchange = [spin("p", 5.2), spin("q", 5)], [coupling("exchange", "p", "q", 1)]
    drives = [channel("d", 5, q=100), channel("e", 5.2, p=100), channel("cross", 5, p=100)]
    gate = {"name": "h", "modes": ["q"], "z_phases": {"q": "0.9 rad"}}
    pulse = compiler.compile(job(device(modes, drives, exchange), gate, 20, model=RWA))
    wiring = Wiring({name: name for name in ("d", "e", "cross")})
    gate = hand_over(pulse, wiring, lambda _: 1, None, None)
    assert dict(gate.after) == pytest.approx({"d": -0.9, "cross": -0.9})
    assert gate.held == ["d", "cross"]
    assert hand_over(pulse, wiring, lambda _: 1, 0, {}).held == ["d", "e", "cross"]


def test_what_cannot_be_placed_is_refused_with_what_is_missing(compiler):
    def refused(pulse, wiring, why, start_ns=None, pending=None):
        with pytest.raises(riga.RigaError, match=why):
            hand_over(pulse, wiring, lambda _: 1, start_ns, pending)

    one = Wiring({"d": "line", "e": "other"})
    refused(compiler.compile(unreachable(), check=False, time_limit=0), one, "did not pass")
    refused(hadamard(compiler, 1), Wiring({}), "lines: missing.*`d`")
    refused(hadamard(compiler, 1), Wiring(one.lines, {"p": ["e"]}), "frames: missing.*`q`")
    refused(hadamard(compiler, 1, 5.01), one, "start_ns: missing.* 10 MHz")
    refused(hadamard(compiler, 1), Wiring(one.lines, {"q": ["e"]}), "pending: missing")

    modes, exchange = [spin("p", 5), spin("q", 5.1)], [coupling("exchange", "p", "q", 20)]
    pair = device(modes, [channel("d", 5, p=100), channel("e", 5.1, q=100)], exchange)
    root = compiler.compile(job(pair, {"name": "sqrt_iswap", "modes": ["p", "q"]}, 60, model=RWA))
    refused(root, one, "riga-plugin sequence", start_ns=3, pending={})
    assert len(hand_over(root, one, lambda _: 1, 0, {}).plays) == 2

    for frames, why in [({"q": "d"}, "a list"), ({"p": ["d"], "q": ["d"]}, "twice")]:
        with pytest.raises(riga.InputError, match=why):
            Wiring(one.lines, frames)
