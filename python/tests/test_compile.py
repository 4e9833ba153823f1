"""Each way to ask for a pulse, and each way that it can go wrong."""

import json
import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yaml
from devices import MANILA, ROOT, RY90, awg, channel, device, job, spin, sx, transmon, unreachable

import riga_plugin as riga

CSV = "waveforms/d0.csv"


def test_a_path_a_dict_and_typed_objects_give_the_command_lines_bytes(compiler, tmp_path):
    command = [riga.binary_path(), "compile", RY90, "--out", tmp_path, "--seed", "3"]
    subprocess.run(command, check=True, capture_output=True)
    as_dict = yaml.safe_load(RY90.read_text()) | {"device": yaml.safe_load(MANILA.read_text())}
    typed = riga.Job(
        riga.Gate("ry", ["q0"], angle="90 deg"), "20 ns", goal=riga.Goal(infidelity=1e-6)
    )
    pulses = [
        compiler.compile(RY90, seed=3),
        compiler.compile(str(RY90), seed=np.int64(3), device=riga.Device.load(MANILA)),
        compiler.compile(as_dict, seed=3),
        compiler.compile(as_dict | {"device": MANILA, "pulse": {"seed": 3}}),
        compiler.compile(typed, seed=3, device=MANILA),
        compiler.compile(riga.Job.load(RY90), seed=3),
    ]
    assert {pulse.files[CSV] for pulse in pulses} == {(tmp_path / CSV).read_bytes()}
    assert compiler.compile(RY90, seed=4).files[CSV] != pulses[0].files[CSV]


def test_files_are_read_as_people_save_them(compiler, pulse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = MANILA.read_text().replace("us", "µs").replace("-344", "−344")
    (tmp_path / "my dévice.yaml").write_text(text, "utf-16", newline="\r\n")
    text = RY90.read_text().replace("../calibrations/manila.yaml", "my dévice.yaml")
    (tmp_path / "-job.yaml").write_text(text, "utf-8-sig")
    assert compiler.compile("-job.yaml").files[CSV] == pulse.files[CSV]


@pytest.mark.parametrize("example", ["bell", "cat", "chain3", "manila_cnot"])
def test_a_loaded_job_is_the_same_job(example, tmp_path):
    loaded = riga.Job.load(ROOT / f"examples/{example}.yaml")
    (tmp_path / "job.json").write_text(json.dumps(loaded.to_dict()))
    assert riga.Job.load(tmp_path / "job.json") == loaded
    assert isinstance(loaded.device.channels[0].drives[0], riga.Drive)


def test_typed_states_take_complex_numbers_and_arrays(compiler):
    oscillator = riga.Device(
        modes=[riga.Mode("c", levels=np.int64(9), frequency="5 GHz")],
        awgs=[riga.Awg("awg", model="qblox-qcm")],
        channels=[
            riga.Channel("d", awg="awg", carrier="5 GHz", drives=[riga.Drive("c", "50 MHz")])
        ],
    )
    target = [riga.Term(np.complex128(-1j), {"c": riga.Coherent(0.5 - 0.25j)})]
    gate = riga.Gate(from_=[{"c": 0}], to=[target], matrix=np.eye(1))
    pulse = compiler.compile(riga.Job(gate, "40 ns", device=oscillator))
    # H/h = (strength/2)(Ω a + Ω* a†) displaces by −iπ strength ∫ Ω* dt.
    displacement = -1j * np.pi * 0.05 * pulse.waveforms["d"].conj().sum()
    assert displacement == pytest.approx(0.5 - 0.25j, abs=0.04)


@pytest.mark.parametrize(
    ("change", "field", "advice"),
    [
        ({"duration": 20}, "duration", "ns"),
        ({"duration": "20.5 ns"}, "duration", "21 ns"),
        ({"gaol": {}}, "gaol", "goal"),
        ({"goal": {"infidelity": float("nan")}}, "goal.infidelity", "finite"),
        ({"gate": {"name": "x", "modes": ["r"]}}, "gate.modes[0]", "q"),
        ({"gate": {"name": "x", "modes": {"q"}}}, "gate.modes", "set"),
        ({"device": None}, "device", "missing"),
    ],
)
def test_a_mistake_names_its_field(compiler, change, field, advice):
    with pytest.raises(riga.InputError, match=advice) as caught:
        compiler.compile(sx() | change)
    assert caught.value.field == field
    assert str(pickle.loads(pickle.dumps(caught.value))).startswith(f"{field}: ")


@pytest.mark.parametrize(
    ("old", "new", "file", "field"),
    [
        ("20 ns", "20.1 ns", "job.yaml", "duration"),
        ("angle", "angel", "job.yaml", "gate.angel"),
        ("151.788 MHz", "151.788", "manila.yaml", "channels[0].drives[0].strength"),
        ("carrier: 4.962356", "carrier: 7", "manila.yaml", "channels[0].carrier"),
    ],
)
def test_a_mistake_in_a_file_names_the_line(compiler, tmp_path, old, new, file, field):
    texts = {"job.yaml": RY90.read_text().replace("../calibrations/", "")}
    texts["manila.yaml"] = MANILA.read_text()
    for name, text in texts.items():
        (tmp_path / name).write_text(text.replace(old, new))
    with pytest.raises(riga.InputError) as caught:
        compiler.compile(tmp_path / "job.yaml")
    line = texts[file].split(old)[0].count("\n") + 1
    assert str(caught.value).startswith(f"{tmp_path / file}:{line}: {field}: ")


def test_bad_arguments_are_named(compiler, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.yaml"):
        compiler.compile(tmp_path / "absent.yaml")
    for field, value in [("seed", -1), ("seed", 1.5), ("time_limit", -1), ("time_limit", "3 s")]:
        with pytest.raises(riga.InputError, match=f"^{field}: "):
            compiler.compile(RY90, **{field: value})
    with pytest.raises(riga.InputError, match=r"^job: this is text"):
        compiler.compile(RY90.read_text())
    unitless = riga.Device.load(MANILA).updated({"modes.q0.frequency": 5})
    with pytest.raises(riga.InputError, match=r"^device\.modes\[0\]\.frequency: "):
        compiler.compile(RY90, device=unitless)


def test_a_likely_mistake_is_a_warning(compiler):
    upside_down = device([transmon("q", 5, anharmonicity="300 MHz")], [channel("d", 5, q=150)])
    with pytest.warns(riga.RigaWarning, match="anharmonicity") as caught:
        compiler.compile(sx(upside_down))
    assert caught[0].filename == __file__


def test_a_missed_goal_raises_with_the_best_pulse(compiler):
    with pytest.raises(riga.VerificationError, match="infidelity") as caught:
        compiler.compile(unreachable())
    best = pickle.loads(pickle.dumps(caught.value)).pulse
    assert not best.verification
    assert best.verification.infidelity > 0.9
    assert 0 < abs(best.waveforms["d"]).max() <= 1
    assert compiler.compile(unreachable(), check=False).files == best.files


def test_a_time_limit_leaves_a_pulse_to_resume_from(compiler):
    cut_short = compiler.compile(RY90, time_limit=0, check=False)
    assert cut_short.interrupted
    assert not cut_short.verification.passed
    assert compiler.compile(RY90, warm_start=cut_short).verification.passed


def test_progress_goes_to_a_function_or_a_line_and_is_otherwise_silent(compiler, capsys):
    events = []
    compiler.compile(RY90, progress=events.append)
    assert (events[0].attempt, events[0].stage) in [(1, "seed"), (1, "riga")]
    compiler.compile(RY90)
    assert capsys.readouterr() == ("", "")
    compiler.compile(RY90, progress=True)
    assert "infidelity" in "".join(capsys.readouterr())


def test_threads_share_a_connection(compiler):
    def samples(seed):
        return compiler.compile(RY90, seed=seed).files[CSV]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(samples, range(6))) == [samples(seed) for seed in range(6)]


def test_a_bundle_passes_4_mib_both_ways(compiler, tmp_path):
    fast = device([spin("q", 5)], [channel("d", 5, q=2)], awgs=[awg(rate=50)])
    pulse = compiler.compile(job(fast, {"name": "x", "modes": ["q"]}, 2000))
    assert sum(map(len, pulse.files.values())) > 4 << 20
    assert compiler.verify(pulse.save(tmp_path)).passed


def test_a_device_is_updated_by_name():
    old = riga.Device.load(MANILA)
    new = old.updated(
        {
            "modes.q1.frequency": "4.8 GHz",
            "channels.d0.drives.q0.strength": "150 MHz",
            "couplings.q1,q0.strength": "2 MHz",
            "awgs.0.bits": 14,
        }
    )
    assert [mode.frequency for mode in new.modes] == [old.modes[0].frequency, "4.8 GHz"]
    assert new.channels[0].drives[0].strength == "150 MHz"
    assert (new.couplings[0].strength, new.awgs[0].bits, old.awgs[0].bits) == ("2 MHz", 14, 16)
    for path, advice in [
        ("modes.q7.t1", "q0, q1"),
        ("modes.q0.freq", "frequency"),
        ("modes.q0", "key"),
    ]:
        with pytest.raises(riga.InputError, match=advice):
            old.updated({path: "1 GHz"})
