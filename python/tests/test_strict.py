"""What a model leaves out shows on every front, and `strict` makes it a failure."""

import json
import subprocess

import pytest
from devices import awg, channel, coupling, device, spin, sx

import riga_plugin as riga

# The neighbour shifts the qubit by 5 MHz.
CROWDED = device(
    [spin("q", 5), spin("r", 5.5)],
    [channel("d", 5, q=150)],
    [coupling("cross_kerr", "q", "r", 5)],
    [awg()],
)
JOB = sx(CROWDED, model={"approximation": "rwa"})


def test_python_shows_the_figure_and_fails_only_when_strict(compiler):
    with pytest.warns(riga.RigaWarning, match="with r as a spectator"):
        pulse = compiler.compile(JOB)
    for verdict in (pulse.verification, compiler.verify(pulse)):
        assert verdict.omitted.neighbours > 0.01 and verdict.omitted.transmon_ladder is None
        assert f"{verdict.omitted.neighbours:.2e}  neighbours" in str(verdict)
    assert b"with the worst one as a spectator" in pulse.files["report.html"]

    with riga.mock_device(CROWDED) as lab:
        for call in [
            lambda: compiler.compile(JOB, strict=True),
            lambda: compiler.verify(pulse, strict=True),
            lambda: compiler.verify(pulse.waveforms, job=JOB, strict=True),
            lambda: lab.upload(pulse, strict=True),
        ]:
            with pytest.raises(riga.VerificationError, match="neighbours"):
                call()
        assert lab.uploads_received == 0


def test_the_command_line_shows_the_figure_and_fails_only_when_strict(tmp_path):
    gates = [{"name": "sx", "qubits": ["q"], "duration": "20 ns"}]
    (tmp_path / "batch.json").write_text(json.dumps({"device": CROWDED, "gates": gates}))
    (tmp_path / "job.json").write_text(json.dumps(JOB))
    for words in [
        "compile job.json --out gate --force",
        "batch batch.json --out gates",
        "verify gate",
    ]:
        for flags, status in [([], 0), (["--strict"], 1), ([], 0)]:
            command = [riga.binary_path(), *words.split(), *flags]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
            assert (done.returncode, b" neighbours" in done.stdout) == (status, True), done
