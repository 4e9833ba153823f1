"""A lab's own samples, judged and bettered with no bundle around them."""

import io
import json
import subprocess

import numpy as np
import pytest
from devices import channel, device, job, one_qubit, spin, sx

import riga_plugin as riga

TIMES = np.arange(20) + 0.5
# At 150 MHz for full scale, a quarter turn in 20 ns.
HANN = np.sin(np.pi * TIMES / 20) ** 2 / 6
DRAG = HANN + 1j * np.sin(2 * np.pi * TIMES / 20) / 144
COLUMNS = np.column_stack([DRAG.real, DRAG.imag])
SPIN = device([spin("q", 5)], [channel("d", 5, q=150)])
TWO = device([spin("a", 5), spin("b", 6)], [channel("da", 5, a=150), channel("db", 6, b=150)])


def text(array, **options):
    file = io.StringIO()
    np.savetxt(file, array, **{"delimiter": ","} | options)
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def timed(times):
    return np.column_stack([times, COLUMNS])


FILES = {
    "plain": text(COLUMNS),
    "spaces, under a comment": text(COLUMNS, delimiter=" ", header="my pulse, of today"),
    "complex": text(DRAG),
    "two rows": text(COLUMNS.T),
    "Q before I": "Q,I\n" + text(COLUMNS[:, ::-1]),
    "times in seconds": text(timed(1e-9 * TIMES)),
    "a title and named times": "Pulse 7\n\nt (ns),I,Q\n" + text(timed(TIMES)),
    "from pandas": ",0,1\n" + text(timed(np.arange(20))),
    "a German spreadsheet": "I;Q\r\n" + text(COLUMNS, delimiter=";").replace(".", ",") + ";\n",
    "UTF-16 with tabs": text(COLUMNS, delimiter="\t").encode("utf-16"),
    "padded": text(COLUMNS) + "0,0\n" * 12,
    "NPY": npy(COLUMNS),
    "NPY, complex": npy(DRAG.astype(np.complex64)),
    "NPY, by columns": npy(np.asfortranarray(COLUMNS)),
    "NPY, two rows": npy(COLUMNS.T.copy()),
}
MISTAKES = {
    "csv:3.*not a number": "0,0\n0,0\nx1,0\n",
    "csv:2.*`n/a`": "I,Q\nn/a,0.1\n0,0\n",
    "(?i)csv:1.*`#DIV/0!`": "#DIV/0!,0.1\n0,0\n",
    "without brackets": "0.1,(0.1)\n",
    "Q is empty": "I,Q\n0.1,\n0.2,\n",
    "csv:2.*2 values": "0,0\n0\n",
    "full scale": text(32767 * COLUMNS),
    "do not suit the AWG's 1 GS/s": "time,I,Q\n" + text(timed(TIMES / 2)),
    "4 columns": "0,1,0,2\n0,1,0,2\n0,1,0,2\n",
    "no samples": "I,Q\n",
    "duration: the samples last 40 ns": 2 * text(COLUMNS + 0.01),
    "`float` or `complex`": npy(np.ones(20, int)),
    "damaged": npy(COLUMNS)[:-9],
    "not a finite number": "nan,0\n",
}


def saved(folder, content, name="drag.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def test_a_spin_turns_by_the_area_of_the_samples(compiler):
    verdict = compiler.verify(1.1 * HANN, job=sx(SPIN), check=False)
    assert verdict.infidelity == pytest.approx(np.sin(np.radians(4.5)) ** 2, rel=1e-3)
    assert compiler.verify({"d": HANN}, job=sx(SPIN)).infidelity < 1e-8


def test_a_compiled_pulse_has_the_same_figures_as_plain_samples(compiler):
    pulse = compiler.compile(sx(one_qubit(q_sign=-1)))
    verdict = compiler.verify(pulse.waveforms, job=sx(one_qubit(q_sign=-1)))
    assert verdict.infidelity == pytest.approx(pulse.verification.infidelity, rel=1e-6)


def test_the_best_virtual_z_is_found(compiler):
    asked = job(SPIN, {"name": "s", "modes": ["q"], "virtual_z": True}, 20)
    verdict = compiler.verify(np.zeros(20), job=asked)
    assert any("φ = -1.570796 rad" in note for note in verdict.notes)
    assert compiler.compile(asked, warm_start=np.zeros(20)).unchanged


def test_a_sample_over_the_limit_fails_and_is_not_clipped(compiler):
    with pytest.raises(riga.VerificationError, match="over the limit"):
        compiler.verify(DRAG, job=sx(one_qubit(limit=0.1)))


def test_a_compile_betters_the_pulse_and_stays_near_it(compiler):
    asked = sx(goal={"infidelity": 1e-7})
    assert not compiler.verify(HANN, job=asked, check=False)
    better = compiler.compile(asked, warm_start={"d": HANN})
    assert np.linalg.norm(better.waveforms["d"] - HANN) < 0.1 * np.linalg.norm(HANN)
    assert compiler.compile(sx(ns=14), warm_start=HANN).duration_ns == 14


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_read_as_people_save_it(compiler, tmp_path, name):
    found, meant = (
        compiler.verify(samples, job=sx(), check=False).infidelity
        for samples in (saved(tmp_path, FILES[name]), DRAG)
    )
    assert found == pytest.approx(meant, rel=1e-6)


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(compiler, tmp_path, message):
    with pytest.raises(riga.InputError, match=message):
        compiler.verify(saved(tmp_path, MISTAKES[message]), job=sx())


def test_the_command_line_takes_files_by_channel_and_folders(tmp_path):
    def run(*words):
        command = [riga.binary_path(), *words]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    saved(tmp_path, json.dumps(job(TWO, {"name": "sx", "modes": ["a", "b"]}, 20)), "job.json")
    (tmp_path / "own").mkdir()
    for name, content in [("own/da.csv", text(HANN)), ("own/db.npy", npy(HANN)), ("x.csv", "0")]:
        saved(tmp_path, content, name)
    for samples, status, words in [
        (["own"], 0, "PASSED"),
        (["db=own/da.csv", "da=own/db.npy"], 0, "PASSED"),
        (["own/da.csv"], 1, "no samples were given for `db`"),
        (["x.csv"], 2, "CHANNEL=FILE"),
        (["d7=x.csv"], 2, "no channel `d7`"),
        (["own", "da=x.csv"], 2, "has samples already"),
        ([], 2, "--samples"),
    ]:
        done = run("verify", "job.json", *(f"--samples={each}" for each in samples))
        assert (done.returncode, words in done.stdout + done.stderr) == (status, True), done
    assert "unchanged" in run("compile", "job.json", "--from", "own", "--out", "out").stdout
