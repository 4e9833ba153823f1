"""The protos of commit a112f3e against today's. Never edit this file or its data."""

import subprocess
import sys
from pathlib import Path

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

import riga_plugin as riga

ROOT = Path(__file__).parents[3]
RELEASED = ROOT / "tests/released"


def compiled(folder, scratch):
    """The files of the protos in `folder`, and a pool of their own."""
    out = scratch.mktemp("protos") / "descriptors.bin"
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{folder}", "--include_imports"]
    subprocess.run([*protoc, f"-o{out}", *folder.rglob("*.proto")], check=True)
    pool = descriptor_pool.DescriptorPool()
    files = descriptor_pb2.FileDescriptorSet.FromString(out.read_bytes()).file
    return [pool.AddSerializedFile(file.SerializeToString()) for file in files], pool


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return compiled(RELEASED / "proto", tmp_path_factory)


def promises(files):
    """What a generated client relies on: each field, enum value and method."""

    def of_enums(scope):
        for enum in scope.enum_types_by_name.values():
            yield from ((value.name, enum.full_name, value.number) for value in enum.values)

    def of_message(message):
        yield (message.full_name,)
        yield from of_enums(message)
        described = descriptor_pb2.DescriptorProto()
        message.CopyToProto(described)
        for field in described.field:
            yield message.full_name, field.name, field.number, field.label, field.type
            yield message.full_name, field.name, field.type_name
        for field in message.fields:
            if field.has_presence:
                yield field.full_name, "has presence"
            if field.containing_oneof and len(field.containing_oneof.fields) > 1:
                yield field.full_name, field.containing_oneof.name
        for nested in message.nested_types:
            yield from of_message(nested)

    for file in files:
        yield from of_enums(file)
        for message in file.message_types_by_name.values():
            yield from of_message(message)
        for service in file.services_by_name.values():
            for call in service.methods:
                types = call.input_type.full_name, call.output_type.full_name
                yield call.full_name, *types, call.client_streaming, call.server_streaming


def test_todays_protos_keep_every_field_value_and_method(released, tmp_path_factory):
    today, _ = compiled(ROOT / "proto", tmp_path_factory)
    promised = set(promises(released[0]))
    assert len(promised) > 400
    assert promised - set(promises(today)) == set()


def test_a_released_client_compiles_and_verifies(released):
    def message(name):
        return message_factory.GetMessageClass(released[1].FindMessageTypeByName(f"riga.v1.{name}"))

    def call(kind, method, request, reply):
        path = f"/riga.v1.PulseCompiler/{method}"
        return kind(path, type(request).SerializeToString, message(reply).FromString)(request)

    job = (RELEASED / "data/bundle/job.yaml").read_text("utf-8")
    serve = [riga.binary_path(), "serve", "--listen=127.0.0.1:0", "--until-stdin-closes"]
    with subprocess.Popen(serve, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        address = server.stdout.readline().decode().removeprefix("listening on ").strip()
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            request = message("CompileRequest")(job_yaml=job, seed=1)
            *_, last = call(channel.unary_stream, "Compile", request, "CompileEvent")
            assert last.bundle.verification.passed
            request = message("VerifyRequest")(bundle=last.bundle)
            verdict = call(channel.unary_unary, "Verify", request, "Verification")
    assert verdict.passed and 0 <= verdict.infidelity <= verdict.infidelity_goal == 1e-3
