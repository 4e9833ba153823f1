"""One circuit for every stack, with virtual Z phases, a real channel and a CNOT in its midst."""

import functools

import numpy as np
from devices import awg, channel, coupling, device, job, spin

import riga_plugin as riga
from riga_plugin.stacks import pending_after

FRAMES = {"q0": ["d0"], "q1": ["d1"]}


def chip(rate, **awg_keys):
    """Its two drives have opposite signs of Q, so every stack must conjugate one."""
    flux = channel("z0", None, q0=50)
    flux["drives"][0]["operator"] = "number"
    drives = [channel("d0", 5, q0=50), channel("d1", 5.11, keys={"q_sign": -1}, q1=50)]
    modes, exchange = [spin("q0", 5), spin("q1", 5.11)], [coupling("exchange", "q0", "q1", 15)]
    return device(modes, [*drives, flux], exchange, [awg(rate=rate, **awg_keys)])


def gate(on, name, modes, channels, ns, virtual_z=True):
    described = {"name": name, "modes": modes, "virtual_z": virtual_z}
    if virtual_z and len(modes) == 1:
        # Left free, a Hadamard's phase is π, whose sign no test could tell.
        described |= {"virtual_z": False, "z_phases": {modes[0]: f"{0.9 + int(modes[0][1])} rad"}}
    with riga.connect() as compiler:
        model = {"channels": channels, "approximation": "rwa"}
        return compiler.compile(job(on, described, ns, model=model))


@functools.cache
def gates(rate):
    on = chip(rate)
    h0, h1 = (gate(on, "h", [f"q{k}"], [f"d{k}"], 40) for k in (0, 1))
    cnot = gate(on, "cnot", ["q0", "q1"], ["d0", "d1", "z0"], 120)
    return [h0, h1, gate(on, "s", ["q0"], ["z0"], 40, virtual_z=False), cnot, h0, h1]


def steps(rate):
    """Each gate in turn, with the keywords that place it."""
    start_ns, pending = 0.0, {}
    for pulse in gates(rate):
        yield pulse, {"start_ns": start_ns, "pending": pending}
        pending = pending_after(pulse, start_ns, pending)
        start_ns += pulse.duration_ns


def expected(rate):
    """By the manifests' rule, each envelope on a free carrier that plays I cos − Q sin."""
    length = round(sum(pulse.duration_ns for pulse in gates(rate)) * rate)
    envelopes = {name: np.zeros(length, complex) for name in ("d0", "d1", "z0")}
    for pulse, place in steps(rate):
        for name, samples in pulse.waveforms_at(**place).items():
            first = round(place["start_ns"] * rate)
            turned = samples if pulse.channels[name].q_sign == 1 else samples.conj()
            envelopes[name][first : first + len(samples)] = turned
    assert all(abs(envelope).max() > 0.05 for envelope in envelopes.values())
    return envelopes


def assert_plays(played, envelopes, atol):
    """The channels may share any delay, and are otherwise silent."""
    delay = np.argmax(np.correlate(abs(played["z0"]), abs(envelopes["z0"]), "valid"))
    for name, envelope in envelopes.items():
        padded = np.pad(envelope, (delay, len(played[name]) - delay - len(envelope)))
        np.testing.assert_allclose(played[name], padded, rtol=0, atol=atol, err_msg=name)
