"""Two coupled spins with a real channel, whose gates compile at once."""

from devices import awg, channel, coupling, device, job, spin

import riga_plugin as riga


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
