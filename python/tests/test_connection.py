"""Private servers, Ctrl-C, TLS and the token."""

import os
import signal
import socket

import pytest
import trustme
from devices import MANILA, ROOT, RY90
from processes import PATIENCE, eventually, is_running, script, served

import riga_plugin as riga

TOKEN = "a-token-that-must-stay-secret"


def test_a_private_server_ends_with_its_connection():
    with riga.connect() as compiler:
        assert is_running(compiler.pid)
    assert not is_running(compiler.pid)
    compiler.close()
    with pytest.raises(riga.RigaError, match="closed"):
        compiler.compile(RY90)

    forgotten = riga.connect().pid
    assert not is_running(forgotten)


def test_a_private_server_answers_no_other_client(compiler):
    with riga.connect(compiler.address) as other, pytest.raises(riga.ServiceError) as caught:
        other.compile(RY90)
    assert caught.value.code == "UNAUTHENTICATED"


def test_a_private_server_ends_when_python_is_killed():
    source = "import riga_plugin; compiler = riga_plugin.connect(); print(compiler.pid); input()"
    with script(source) as python:
        pid = int(python.stdout.readline())
        assert is_running(pid)
    assert eventually(lambda: not is_running(pid))


def test_one_server_does_all_the_work(tmp_path):
    source = """
        import subprocess, sys, riga_plugin as riga
        started = []
        sys.addaudithook(lambda event, _: event == "subprocess.Popen" and started.append(event))
        job = riga.Job.load(sys.argv[1])
        with riga.connect() as compiler:
            compiler.check(job)
            saved = compiler.compile(sys.argv[1]).save(sys.argv[2] + "/gates/ry")
            riga.GateSet.load(saved.parent).export("openpulse", sys.argv[2] + "/program")
            riga.plan_tuning(saved, shots=1e5)
        print(len(started))
    """
    with script(source, RY90, tmp_path) as python:
        assert python.communicate(timeout=PATIENCE)[0] == "1\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_has_its_own_server_and_does_not_keep_its_parents():
    source = """
        import os, sys, riga_plugin as riga
        riga.Job.load(sys.argv[1])
        compiler = riga.connect()
        pulse = compiler.compile(sys.argv[1])
        if os.fork() == 0:
            riga.Job.load(sys.argv[1])
            own = riga.connect()
            print(compiler.pid, own.pid, own.verify(pulse).passed)
            input()
        else:
            os.wait()
    """
    with script(source, RY90) as python:
        parents, childs, passed = python.stdout.readline().split()
        assert passed == "True" and is_running(int(parents))
        python.kill()
        assert eventually(lambda: not is_running(int(parents))) and is_running(int(childs))
    assert eventually(lambda: not is_running(int(childs)))


def test_relative_paths_follow_the_working_directory(pulse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pulse.save(".")
    assert os.path.exists("manifest.json") and riga.Pulse.load(".").files == pulse.files
    with pytest.raises(FileNotFoundError) as caught:
        riga.Device.load("absent.yaml")
    assert caught.value.filename == "absent.yaml"


def test_ctrl_c_cancels_the_compile_and_spares_the_server(monkeypatch):
    # With one worker, the second compile can start only once the first has stopped.
    monkeypatch.setenv("RIGA_WORKERS", "1")
    source = """
        import signal, sys, riga_plugin
        signal.signal(signal.SIGINT, signal.default_int_handler)
        compiler = riga_plugin.connect()
        try:
            compiler.compile(sys.argv[1], progress=print)
        except KeyboardInterrupt:
            print("interrupted, then", compiler.compile(sys.argv[2]).verification.passed)
    """
    with script(source, ROOT / "examples/chain10.yaml", RY90) as python:
        assert python.stdout.readline().startswith("try 1")
        os.killpg(python.pid, signal.SIGINT)
        output, _ = python.communicate(timeout=PATIENCE)
    assert output.endswith("interrupted, then True\n")


def test_a_server_that_is_not_there_is_reported_at_once():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(riga.ServiceError, match=address) as caught:
            riga.connect(address)
    assert caught.value.code == "UNAVAILABLE"


@pytest.mark.parametrize("address", ["", "localhost", "ftp://localhost:1", "localhost:port"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(riga.InputError, match="host:port"):
        riga.connect(address)


def test_a_token_leaves_the_machine_only_under_tls_or_by_explicit_leave():
    # This only applies the rule: nothing is resolved or dialled.
    from riga_plugin._access import Access

    with pytest.raises(riga.InputError, match="unencrypted"):
        Access.to("awg.invalid:1", TOKEN)
    assert Access.to("https://awg.invalid", TOKEN).address == "https://awg.invalid:443"
    assert Access.to("[::1]:1", TOKEN).address == "[::1]:1"
    assert TOKEN not in repr(Access.to("awg.invalid:1", TOKEN, allow_insecure_remote_access=True))


@pytest.fixture
def guarded(tmp_path):
    """A server's flags for TLS and the token, whose files are in `tmp_path`."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    identity = authority.issue_cert("127.0.0.1")
    identity.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    identity.private_key_pem.write_to_path(tmp_path / "key.pem")
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", "utf-8-sig")
    files = {"tls-cert": "cert.pem", "tls-key": "key.pem", "token-file": "token"}
    return [f"--{flag}={tmp_path / file}" for flag, file in files.items()]


def test_a_guarded_compiler_needs_its_certificate_and_token(guarded, tmp_path, monkeypatch, capfd):
    ca = tmp_path / "ca.pem"
    with served("serve", *guarded) as address:
        with riga.connect(address, tls_ca=ca, token_file=tmp_path / "token") as compiler:
            pulse = compiler.compile(RY90)
            shown = [repr(compiler), repr(vars(compiler)), *map(repr, pulse.files.values())]

        wrong = riga.connect(address, tls_ca=ca, token=f"not-{TOKEN}")
        with wrong, pytest.raises(riga.ServiceError, match="UNAUTHENTICATED") as caught:
            wrong.verify(pulse)
        shown.append(repr(caught.value))

        trustme.CA().cert_pem.write_to_path(tmp_path / "stranger.pem")
        for trusted in (None, tmp_path / "stranger.pem"):
            with pytest.raises(riga.ServiceError, match="UNAVAILABLE"):
                riga.connect(address, tls_ca=trusted, token=TOKEN)

        monkeypatch.setenv("RIGA_TOKEN", TOKEN)
        monkeypatch.setenv("RIGA_TLS_CA", str(ca))
        with riga.connect(address) as compiler:
            assert compiler.verify(pulse).passed
    assert TOKEN not in "".join([*shown, *capfd.readouterr()])


def test_a_guarded_device_needs_its_token(guarded, pulse, tmp_path):
    with served("mock-device", MANILA, *guarded) as address:
        with riga.connect_device(address, tls_ca=tmp_path / "ca.pem", token=TOKEN) as lab:
            assert lab.upload(pulse).passed
            assert lab.calibration().name == "manila"
        stranger = riga.connect_device(address, tls_ca=tmp_path / "ca.pem")
        with stranger, pytest.raises(riga.ServiceError, match="UNAUTHENTICATED"):
            stranger.upload(pulse)
