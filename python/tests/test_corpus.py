"""A quick slice of the optimiser's corpus: every job passes, within a bound on its effort."""

import re

import pytest
from devices import ROOT

import riga_plugin as riga
from corpus import Bench

# The jobs of each family, and about twice the most gradients that any of them takes.
SLICE = {
    "one_qubit": (6, 400),
    "cross_resonance": (3, 1200),
    "flux_cz": (4, 100),
    "flux_iswap": (3, 3000),
    "flux_sqrt_iswap": (3, 3000),
    "coupler": (1, 100),
    "qudit": (6, 1500),
    "cavity": (3, 1000),
    "spin_chain": (3, 1000),
    "robust": (6, 1500),
    "shortest": (2, 20000),
    "warm": (4, 200),
    "peers": (14, 3000),
}


@pytest.mark.parametrize("family", SLICE)
def test_a_family_passes_within_its_effort(family, tmp_path):
    count, most = SLICE[family]
    results = Bench(str(riga.binary_path()), tmp_path).family(family, count)
    assert len(results) == count
    assert [result for result in results if not result.passed or result.effort > most] == []


def test_the_docs_say_what_each_switch_buys():
    source = "".join(path.read_text() for path in (ROOT / "numerics/src").rglob("*.rs"))
    page = (ROOT / "docs/performance.md").read_text().split("## What each heuristic buys")[1]
    listed = re.findall(r"^\| `(\w+)` \|", page.split("\n## ")[0], re.MULTILINE)
    assert set(listed) == set(re.findall(r'\buses\("(\w+)"\)', source))
