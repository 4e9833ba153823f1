"""Servers and scripts as processes of their own."""

import contextlib
import subprocess
import sys
import textwrap
import time

import psutil

import riga_plugin as riga

PATIENCE = 60


@contextlib.contextmanager
def started(*command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def script(source, *arguments):
    """In a process group of its own, as under a shell."""
    command = [sys.executable, "-u", "-c", textwrap.dedent(source), *arguments]
    return started(*command, start_new_session=True)


@contextlib.contextmanager
def served(*command, **options):
    """The address of `riga-plugin COMMAND` on a free loopback port."""
    flags = ["--listen", "127.0.0.1:0", "--until-stdin-closes"]
    with started(riga.binary_path(), *command, *flags, **options) as server:
        yield server.stdout.readline().split()[-1]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True
