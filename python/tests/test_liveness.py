"""Frozen servers and slow ones. The cases only wait, so they all run side by side."""

import contextlib
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from devices import MANILA, RY90

import riga_plugin as riga
from riga_plugin.v1 import device_pb2, device_pb2_grpc

# Longer than a client's patience with a server that does not answer.
SLOW_SECONDS = 35


class SlowLab(device_pb2_grpc.LabDeviceServicer):
    def GetCalibration(self, request, context):
        return device_pb2.Calibration(id="1", device_yaml=MANILA.read_text("utf-8"))

    def Upload(self, request, context):
        time.sleep(SLOW_SECONDS)
        return device_pb2.UploadReply()

    def GetPulse(self, request, context):
        time.sleep(SLOW_SECONDS)
        return device_pb2.GetPulseReply()


@contextlib.contextmanager
def slow_lab():
    """A lab's own server, with one worker, and less tolerant of pings than by default."""
    server = grpc.server(ThreadPoolExecutor(1), options=[("grpc.http2.max_ping_strikes", 1)])
    device_pb2_grpc.add_LabDeviceServicer_to_server(SlowLab(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with riga.connect_device(f"127.0.0.1:{port}") as lab:
            yield lab
    finally:
        server.stop(0)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
def test_a_frozen_server_is_reported_and_a_slow_one_awaited(pulse):
    with ThreadPoolExecutor(8) as pool, contextlib.ExitStack() as stack:
        compiler = stack.enter_context(riga.connect())
        mock = stack.enter_context(riga.mock_device(MANILA))
        uploading, reading = (stack.enter_context(slow_lab()) for _ in range(2))
        for connection in (compiler, mock):
            os.kill(connection.pid, signal.SIGSTOP)
        frozen = [
            pool.submit(compiler.compile, RY90),
            pool.submit(compiler.verify, pulse),
            pool.submit(mock.measure),
            pool.submit(mock.calibration),
            pool.submit(mock.upload, pulse),
        ]
        uploaded, read = pool.submit(uploading.upload, pulse), pool.submit(reading.waveforms)
        for call in frozen:
            assert isinstance(call.exception(timeout=120), riga.ServiceError)
        assert uploaded.result(timeout=120).passed
        assert read.result(timeout=120) == {}
