"""Today's names and protos against each release after the first, which has tests of its own."""

import importlib.util
import inspect
import sys
from pathlib import Path
from unittest import mock

import pytest
from released.test_released_protos import compiled, promises

import riga_plugin as riga

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = sorted(names.parent.name for names in HERE.glob("released/*/names.txt"))
STACKS = ("laboneq", "qblox_scheduler", "qibolab", "qm", "quam")


class AbsentStacks:
    """Imports a stack that is not installed as a mock, which is enough to read our signatures."""

    def __init__(self):
        self.absent = [stack for stack in STACKS if not importlib.util.find_spec(stack)]

    def find_spec(self, name, *_):
        if name.partition(".")[0] in self.absent:
            return importlib.machinery.ModuleSpec(name, self, is_package=True)

    def create_module(self, spec):
        return mock.MagicMock(__path__=[], __spec__=spec)

    def exec_module(self, module):
        pass


@pytest.fixture
def absent_stacks():
    # A stack's imports add finders of their own, which must outlive this one.
    finder = AbsentStacks()
    sys.meta_path.append(finder)
    yield
    sys.meta_path.remove(finder)
    for name, module in list(sys.modules.items()):
        if isinstance(module, mock.MagicMock):
            del sys.modules[name]


def named(name):
    found = riga
    for part in name.split("."):
        if inspect.ismodule(found) and not hasattr(found, part):
            importlib.import_module(f"{found.__name__}.{part}")
        found = getattr(found, part)
    return found


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("release", RELEASES)
def test_a_call_written_for_the_release_binds(release, absent_stacks):
    """In `names.txt`, `=` marks a parameter with a default."""
    for line in (HERE / "released" / release / "names.txt").read_text("utf-8").splitlines():
        name, bracket, words = line.rstrip(")").partition("(")
        found = named(name)
        assert "." in name or name in riga.__all__
        if bracket:
            today = inspect.signature(found)
            keywords = {w.rstrip("="): w.endswith("=") for w in words.split() if w[0] != "*"}
            places = words.partition("*")[0].replace("=", "").split()
            assert [*today.parameters][: len(places)] == places, name
            today.bind_partial(*places)
            today.bind(**keywords)
            today.bind(**{key: None for key, has_default in keywords.items() if not has_default})


@pytest.mark.parametrize("release", RELEASES)
def test_the_protos_keep_all_that_the_release_promised(release, tmp_path_factory):
    then, now = (
        set(promises(compiled(folder / "proto", tmp_path_factory)[0]))
        for folder in (ROOT / "tests/released" / release, ROOT)
    )
    assert then and then <= now, then - now
