"""What a compiled pulse offers."""

import shutil

import numpy as np
import pytest
from devices import RY90
from matplotlib import pyplot
from simulation import read_samples

import riga_plugin as riga


def test_the_waveforms_are_the_csv_files(pulse):
    samples, playback = pulse.waveforms["d0"], pulse.channels["d0"]
    np.testing.assert_allclose(samples, read_samples(pulse.files, "d0"), rtol=0, atol=1e-9)
    assert playback == riga.Playback(2.4e9, 4.962356e9, 16, 48, 48)
    assert playback.times_ns[-1] == pytest.approx(47 / 2.4)
    assert (pulse.duration_ns, pulse.z_phases) == (20, {})
    with pytest.raises(ValueError, match="read-only"):
        samples *= 2


def test_a_saved_pulse_loads_and_verifies_to_the_same_figures(compiler, pulse, tmp_path):
    saved = pulse.save(tmp_path / "new" / "ry90")
    assert riga.Pulse.load(saved).files == pulse.files
    for verdict in (compiler.verify(saved), compiler.verify(pulse)):
        assert verdict.infidelity == pytest.approx(pulse.verification.infidelity, rel=1e-3)
        assert (verdict.levels, verdict.reasons, verdict.robust) == ((7,), (), None)
        assert str(verdict).startswith("PASSED\n  infidelity")


def test_save_replaces_only_a_bundle_and_only_when_forced(compiler, pulse, tmp_path):
    other = compiler.compile(RY90, seed=1)
    pulse.save(tmp_path)
    with pytest.raises(riga.InputError, match="force"):
        other.save(tmp_path)
    other.save(tmp_path, force=True)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(riga.InputError, match=r"notes\.txt"):
        pulse.save(tmp_path, force=True)
    assert riga.Pulse.load(tmp_path).files == other.files


@pytest.mark.parametrize(
    "path", ["../escaped", "{}/escaped", "waveforms/../../escaped", "..\\escaped"]
)
def test_no_path_in_a_reply_leaves_the_directory(pulse, tmp_path, path):
    reply = pulse.to_message()
    reply.files.add(path=path.format(tmp_path), content=b"x")
    with pytest.raises(riga.InputError, match="inside the bundle"):
        riga.Pulse.from_message(reply).save(tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


def test_a_save_that_fails_midway_keeps_the_old_bundle(pulse, tmp_path):
    pulse.save(tmp_path / "out")
    clash = riga.Pulse({**pulse.files, "waveforms/d0.csv/below": b""})
    with pytest.raises(OSError, match="out"):
        clash.save(tmp_path / "out", force=True)
    assert riga.Pulse.load(tmp_path / "out").files == pulse.files
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize("damage", ["changed", "missing", "unlisted", "linked"])
def test_a_damaged_bundle_neither_loads_nor_verifies(compiler, pulse, tmp_path, damage):
    csv = pulse.save(tmp_path) / "waveforms/d0.csv"
    {
        "changed": lambda: csv.write_text("0.5,0.5\n" * 48),
        "missing": csv.unlink,
        "unlisted": lambda: shutil.copy(csv, csv.with_name("d1.csv")),
        "linked": lambda: csv.with_name("d1.csv").symlink_to(csv),
    }[damage]()
    with pytest.raises(riga.DamagedBundleError, match=r"waveforms/d.\.csv"):
        riga.Pulse.load(tmp_path)
    with pytest.raises(riga.VerificationError, match=r"waveforms/d.\.csv"):
        compiler.verify(tmp_path)
    assert not compiler.verify(tmp_path, check=False)


def test_the_plot_shows_each_quadrature_over_time(pulse):
    figure = pulse.plot()
    (panel,) = figure.axes
    i, q = (patch.get_data() for patch in panel.patches)
    np.testing.assert_array_equal(i.values + 1j * q.values, pulse.waveforms["d0"])
    assert i.edges[-1] == pytest.approx(20)
    pyplot.close(figure)
