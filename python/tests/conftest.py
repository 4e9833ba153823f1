import os

# The matrices are tiny, and idle BLAS threads would spin on the cores that the compiler needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from devices import RY90

import riga_plugin as riga


@pytest.fixture(autouse=True)
def no_ambient_access(monkeypatch):
    monkeypatch.delenv("RIGA_TOKEN", raising=False)
    monkeypatch.delenv("RIGA_TLS_CA", raising=False)


@pytest.fixture(scope="session")
def compiler():
    with riga.connect() as connection:
        yield connection


@pytest.fixture(scope="session")
def pulse(compiler):
    """A quarter turn about Y on manila's q0."""
    return compiler.compile(RY90)
