import pytest


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    """The docs' code reads `gates` in the working directory."""
    monkeypatch.chdir(tmp_path)
