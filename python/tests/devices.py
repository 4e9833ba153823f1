"""Small devices and jobs, as plain data."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RY90 = ROOT / "examples/manila_ry90.yaml"
MANILA = ROOT / "calibrations/manila.yaml"


def transmon(name, ghz, levels=4, **keys):
    mode = {"name": name, "levels": levels, "frequency": f"{ghz} GHz", "anharmonicity": "-300 MHz"}
    return mode | keys


def spin(name, ghz, **keys):
    return {"name": name, "levels": 2, "exact": True, "frequency": f"{ghz} GHz"} | keys


def channel(name, ghz, awg="awg", keys=None, **mhz_by_mode):
    drives = [{"mode": mode, "strength": f"{mhz} MHz"} for mode, mhz in mhz_by_mode.items()]
    carrier = {} if ghz is None else {"carrier": f"{ghz} GHz"}
    return {"name": name, "awg": awg, "drives": drives} | carrier | (keys or {})


def awg(name="awg", rate=1, **keys):
    return {"name": name, "sample_rate": f"{rate} GS/s", "bits": 16} | keys


def coupling(kind, a, b, mhz):
    return {"kind": kind, "modes": [a, b], "strength": f"{mhz} MHz"}


def device(modes, channels, couplings=(), awgs=None):
    awgs = awgs or [awg()]
    return {"modes": modes, "couplings": list(couplings), "awgs": awgs, "channels": channels}


def one_qubit(awgs=None, **channel_keys):
    return device([transmon("q", 5)], [channel("d", 5, keys=channel_keys, q=150)], awgs=awgs)


def job(device, gate, ns, **keys):
    return {"device": device, "gate": gate, "duration": f"{ns} ns"} | keys


def sx(device=None, ns=20, **keys):
    return job(device or one_qubit(), {"name": "sx", "modes": ["q"]}, ns, **keys)


def unreachable():
    """A π pulse on a drive that can turn the qubit by a fiftieth of that."""
    weak = device([transmon("q", 5)], [channel("d", 5, q=0.5)])
    return job(weak, {"name": "x", "modes": ["q"]}, 20)
