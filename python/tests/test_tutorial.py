"""The tutorial and the README's first screen, as a reader would paste them."""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import riga_plugin as riga
from riga_plugin._binary import binary_path

ROOT = Path(__file__).parents[2]
MOCK = "127.0.0.1:50052"


def follow(page, directory):
    """Saves the page's files, and runs its commands and its Python. A mock gets a free port."""
    address = MOCK
    with ExitStack() as servers:
        for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S):
            if language == "yaml":
                (directory / text.split()[1]).write_text(text, "utf-8")
            elif language == "python":
                subprocess.run([sys.executable, "-c", text], cwd=directory, check=True)
            for line in re.findall(r"^riga-plugin (.*)", text, re.M):
                words = [binary_path(), *shlex.split(line.replace(MOCK, address), comments=True)]
                if words[-1] != "&":
                    subprocess.run(words, cwd=directory, check=True)
                    continue
                words[-1] = "--listen=127.0.0.1:0"
                mock = subprocess.Popen(words, cwd=directory, stdout=subprocess.PIPE, text=True)
                servers.enter_context(mock)
                servers.callback(mock.kill)
                address = mock.stdout.readline().split()[-1]


def test_the_tutorial_ends_with_a_tuned_gate(tmp_path):
    follow((ROOT / "docs/tutorial.md").read_text("utf-8"), tmp_path)
    cz = riga.Pulse.load(tmp_path / "cz")
    assert not cz.waveforms["d0"].any() and not cz.waveforms["d1"].any()
    tuned = riga.Pulse.load(tmp_path / "tuned/sx_q0")
    assert tuned.frame_hz["q0"] == pytest.approx(4.9002e9, abs=20e3)


def test_the_readmes_job_runs_as_pasted(tmp_path):
    follow((ROOT / "README.md").read_text("utf-8").split("\n## ")[0], tmp_path)
    assert riga.Pulse.load(tmp_path / "sx").verification.infidelity <= 1e-5
