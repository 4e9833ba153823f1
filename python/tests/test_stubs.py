"""The committed stubs against proto/ and pyproject.toml."""

import re
import subprocess
import sys

from devices import ROOT

STUBS = ROOT / "python/riga_plugin/v1"


def sources(folder):
    return {path.name: path.read_text("utf-8") for path in folder.glob("*.py*")}


def test_the_stubs_are_those_of_the_protos(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/stubs", tmp_path], check=True)
    assert sources(tmp_path) == sources(STUBS), "run `.venv/bin/python scripts/stubs`"


def test_the_floors_are_the_versions_that_the_stubs_demand():
    required = re.findall(r'"(\S+>=\S+)"', (ROOT / "pyproject.toml").read_text("utf-8"))
    text = "".join(sources(STUBS).values())
    (grpcio,) = set(re.findall(r"GRPC_GENERATED_VERSION = '(.+)'", text))
    (protobuf,) = set(re.findall(r"Protobuf Python Version: (.+)", text))
    assert {f"grpcio>={grpcio}", f"protobuf>={protobuf}"} <= set(required)
