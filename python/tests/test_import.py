"""Calibration files through `import_calibration`."""

import inspect
import re
import subprocess
import warnings
from pathlib import Path

import pytest

import riga_plugin as riga

DATA = Path(__file__).parents[2] / "tests/data/spec"


def imported(folder, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", riga.RigaWarning)
        return riga.import_calibration(DATA / folder, **keywords)


def test_every_flag_is_a_keyword():
    usage = subprocess.check_output([riga.binary_path(), "import", "--help"], text=True)
    flags = set(re.findall(r"^ +--([a-z0-9-]+)", usage, re.MULTILINE))
    own = {flag.replace("-", "_") for flag in flags if not flag.startswith("max-")}
    assert own == set(inspect.signature(riga.import_calibration).parameters) - {"files"}


def test_keywords_supply_a_runcards_flux_line():
    device = imported(
        "runcard_yaml",
        flux_curve={"q1": ["0 MHz", "-2 GHz"]},
        flux_awg="hdawg",
        intermediate_frequency={"q0": "-80 MHz"},
        t1="20 us",
    )
    assert list(device.modes[1].tuning.polynomial) == ["0 GHz", "-2 GHz"]
    assert [mode.t1 for mode in device.modes] == ["12.0005 us", "20 us"]
    assert device.channels[0].intermediate_frequency == "-80 MHz"
    assert (device.channels[-1].name, device.channels[-1].awg) == ("z1", "zurich-hdawg")


def test_the_bare_line_is_written_only_on_request():
    assert imported("quam_flux").channels[-1].line is None
    assert len(imported("quam_flux", bare_line=True).channels[-1].line.exponentials) == 2


def test_a_contradiction_is_a_warning():
    with pytest.warns(riga.RigaWarning) as caught:
        riga.import_calibration(DATA / "runcard")
    assert any("`drive_frequency` gives 5.957 GHz" in str(one.message) for one in caught)


def test_the_command_in_an_error_names_no_temporary_file():
    with pytest.raises(riga.InputError, match="--skip B-1") as caught:
        imported("qibolab")
    assert "--out" not in str(caught.value)
