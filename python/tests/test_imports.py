"""The package's modules import one way, for types and inside functions too."""

import ast
import graphlib

import pytest
from devices import ROOT

SOURCE = ROOT / "python"


def imports(sources):
    """The modules that each module names. `sources` has their text by path."""

    def module(parts):
        """The longest start of a dotted name that is a module of ours."""
        starts = ("/".join(parts[:end]) for end in range(len(parts), 0, -1))
        paths = (start + end for start in starts for end in (".py", "/__init__.py"))
        return next((path for path in paths if path in sources), None)

    def names(path):
        for node in ast.walk(ast.parse(sources[path])):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = path.split("/")[: -node.level] if node.level else []
                base += node.module.split(".") if node.module else []
                yield from ([*base, alias.name] for alias in node.names)

    return {path: set(map(module, names(path))) - {None, path} for path in sources}


def test_the_package_has_no_circle():
    files = (SOURCE / "riga_plugin").rglob("*.py")
    graph = imports({file.relative_to(SOURCE).as_posix(): file.read_bytes() for file in files})
    assert "riga_plugin/pulse.py" in graph["riga_plugin/client.py"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "back",
    [
        "if TYPE_CHECKING:\n    from .a import A",
        "def f():\n    from . import a",
        "import p.a",
        "from p import A",
    ],
)
def test_every_form_of_import_counts(back):
    sources = {"p/__init__.py": "from .a import A", "p/a.py": "from .b import B", "p/b.py": back}
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports(sources)).prepare()
