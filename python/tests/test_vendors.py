"""Each export through its vendor's own package, offline. Nothing here connects to an instrument."""

import io
import json
import re

import numpy as np
import pytest
from devices import channel, device, job, spin, unreachable
from simulation import read_samples

import riga_plugin as riga

# Padding is told as a warning, which only one test is about.
pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")


@pytest.fixture
def exported(compiler, tmp_path):
    """An I/Q channel and a real one on a preset AWG: their CSV samples, and the vendor's files."""

    def export(model, vendor, ns=20):
        flux = channel("flux", None, q=50)
        flux["drives"][0]["operator"] = "number"
        awgs = [{"name": "awg", "model": model}]
        qubit = device([spin("q", 5)], [channel("xy", 5, q=100), flux], awgs=awgs)
        # A seed on both channels, since the flux line would otherwise stay silent.
        seed = {"xy": {"a": ["0.1+0.1j"]}, "flux": {"a": [0.3]}}
        settings = {"pulse": {"minimise": "none", "harmonics": {"coefficients": seed}}}
        pulse = compiler.compile(job(qubit, {"name": "h", "modes": ["q"]}, ns) | settings)
        written = pulse.export(vendor, tmp_path / vendor)
        for file in written.directory.iterdir():
            assert pulse.files[f"{vendor}/{file.name}"] == file.read_bytes()
        xy, flux = (read_samples(pulse.files, name) for name in ("xy", "flux"))
        assert min(abs(part).max() for part in (xy.real, xy.imag, flux)) > 0
        return {"xy": [xy.real, xy.imag], "flux": [flux]}, written

    return export


def codes(samples, bits=16):
    return np.rint(np.asarray(samples) * (2 ** (bits - 1) - 1))


@pytest.mark.parametrize(
    ("model", "bits"),
    [("tektronix-awg5208", 16), ("tektronix-awg70002", 10), ("tektronix-awg70001", 10)],
)
def test_a_wfmx_file_is_the_qcodes_writers_byte_for_byte(exported, model, bits):
    from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

    def undated(file):
        return re.sub(rb"<Timestamp>[^<]{29}</Timestamp>", b"<Timestamp />", file, count=1)

    samples, written = exported(model, "wfmx")
    for name, parts in samples.items():
        for part, file in zip(parts, written.files[name], strict=True):
            exact = codes(part, bits) / (2 ** (bits - 1) - 1)
            assert undated(file.read_bytes()) == undated(
                TektronixAWG70000Base.makeWFMXFile(exact, 2.0)
            )


@pytest.mark.parametrize("module", ["QCM", "QCM_RF"])
def test_the_qblox_dummy_cluster_assembles_the_sequence(exported, module, tmp_path, monkeypatch):
    from qblox_instruments import Cluster, ClusterType

    samples, written = exported(f"qblox-{module.lower().replace('_', '-')}", "qblox")
    # The assembler leaves files in the working directory.
    monkeypatch.chdir(tmp_path)
    cluster = Cluster("dummy", dummy_cfg={2: ClusterType[f"CLUSTER_{module}"]})
    try:
        for name, parts in samples.items():
            sequencer = cluster.module2.sequencer0
            sequencer.sequence(str(written.files[name][0]))
            held = sequencer.get_waveforms()
            for part, path in zip(parts, "IQ", strict=False):
                np.testing.assert_array_equal(codes(held[path]["data"]), codes(part))
    finally:
        cluster.close()


@pytest.mark.parametrize(
    ("model", "instrument", "options", "bits"),
    [("zurich-hdawg", "HDAWG8", {"samplerate": 2.4e9}, 16), ("zurich-shfsg", "SHFSG8", {}, 14)],
)
def test_zurichs_compiler_takes_the_program_and_its_samples(
    exported, model, instrument, options, bits
):
    from elftools.elf.elffile import ELFFile
    from zhinst.core import compile_seqc

    samples, written = exported(model, "zurich", ns=25)
    for name, parts in samples.items():
        program = (written.directory / f"{name}.seqc").read_text()
        files = ";".join(file.name for file in written.files[name] if file.suffix == ".csv")
        waves = {"wavepath": str(written.directory), "waveforms": files}
        elf, info = compile_seqc(program, instrument, "", 0, **waves, **options)
        assert info["messages"] == ""
        sections = ELFFile(io.BytesIO(elf)).iter_sections()
        (words,) = (section.data() for section in sections if section.name.startswith(".wf_"))
        parsed = np.frombuffer(words, "<i2").reshape(len(parts[0]), -1).T / 32767
        np.testing.assert_array_equal(codes(parsed[: len(parts)], bits), codes(parts, bits))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("model", "full_scale"),
    [("opx-plus", 0.5), ("opx1000", 0.5), ("opx1000-amplified", 2.5), ("opx1000-mw", 1.0)],
)
def test_quas_schema_accepts_the_config(exported, model, full_scale):
    from qm import QuantumMachinesManager
    from qm.program._qua_config_schema import load_config

    samples, written = exported(model, "qua", ns=22)
    config = json.loads((written.directory / "config.json").read_text())
    QuantumMachinesManager.set_capabilities_offline()
    load_config(config)
    for name, parts in samples.items():
        entry = config["pulses"][f"{name}.pulse"]
        assert entry["length"] == len(parts[0]) == 24
        volts = [config["waveforms"][wave]["samples"] for wave in entry["waveforms"].values()]
        np.testing.assert_array_equal(codes(np.divide(volts, full_scale)), codes(parts))


def test_bin8_is_the_bare_codes_and_its_padding_is_told(exported):
    with pytest.warns(riga.RigaWarning, match="pad"):
        samples, written = exported("keysight-m8195a", "bin8")
    for name, parts in samples.items():
        decoded = [np.fromfile(file, np.int8) for file in written.files[name]]
        np.testing.assert_array_equal(decoded, codes(parts, 8))


def test_what_failed_or_does_not_fit_exports_nothing(compiler, pulse, tmp_path):
    with pytest.raises(riga.VerificationError, match="infidelity"):
        compiler.compile(unreachable(), check=False).export("qblox", tmp_path / "out")
    with pytest.raises(riga.InputError, match="GS/s"):
        pulse.export("qblox", tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("call", ["Compile", "Sequence"])
def test_a_client_that_states_no_revision_gets_the_second(compiler, monkeypatch, call):
    awgs = [{"name": "awg", "model": "qblox-qcm-rf"}]
    qubit = device([spin("q", 5)], [channel("xy", 5, q=100)], awgs=awgs)

    def made():
        pulse = compiler.compile(job(qubit, {"name": "x", "modes": ["q"]}, 20))
        pulse = pulse if call == "Compile" else compiler.sequence([pulse, pulse])
        assert compiler.verify(pulse).passed
        notes = json.loads(pulse.files["manifest.json"])["verification"]["notes"]
        assert notes == list(pulse.verification.notes)
        program = json.loads(pulse.files["qblox/xy.json"])["program"]
        return (
            json.loads(pulse.files["qblox/export.json"])["revision"],
            re.search(r"upd_param (\d+)", program)[1],
            any("`export --format qblox`" in note for note in notes),
        )

    assert made() == (3, "16", False)
    monkeypatch.setattr("riga_plugin.client._VENDOR_REVISION", 0)
    assert made() == (2, "4", True)
