"""No key of the JSON Schema is forgotten: in the protos, the classes or under `verify --device`."""

import copy
import dataclasses
import functools
import json
import operator
import re

import pytest
from devices import ROOT, awg, channel, coupling, device, job, spin, transmon
from google.protobuf import json_format

import riga_plugin as riga
from riga_plugin.v1 import calibration_pb2, compiler_pb2, job_pb2

pytestmark = pytest.mark.filterwarnings("ignore::riga_plugin.RigaWarning")

SCHEMA = json.loads((ROOT / "schemas/job.schema.json").read_text("utf-8"))
SEQUENCE = json.loads((ROOT / "schemas/sequence.schema.json").read_text("utf-8"))
# One class and one message hold the goal of a job and that of a sequence, which has a key more.
TYPES = SCHEMA["definitions"] | {"Job": SCHEMA, "Goal": SEQUENCE["definitions"]["SequenceGoal"]}
# The schema's types that a message, or one or more classes, hold under another name.
MESSAGES = {"Verify": "VerifySettings", "FieldState": "ModeState", "Search": None}
CLASSES = {
    "Verify": ["VerifySettings"],
    "Pulse": ["PulseSettings"],
    "Search": ["Shortest"],
    "FieldState": ["Coherent", "Cat"],
}

PAIR = device(
    [transmon("q", 0.9, 3, t1="9 us", t2="8 us"), spin("r", 0.95), spin("far", 2)],
    [channel("d", 0.9, keys={"q_sign": 1, "limit": 1, "bound": "modulus"}, q=150)],
    [
        coupling("exchange", "q", "r", 9),
        {"kind": "product", "factors": {"q": ["number"], "r": ["z"]}, "strength": "3 MHz"},
    ],
    [awg(bandwidth="400 MHz", granularity=2, min_samples=8, max_samples=64, model="hdawg")],
) | {"name": "pair", "calibrated_at": "today", "frequencies": "bare"}
PAIR["channels"][0]["drives"][0] |= {"operator": "x", "phase": "20 deg"}
PAIR["couplings"][1]["plus_conjugate"] = False
LINE = {
    "taps": [0.9, 0.1],
    "exponentials": [{"amplitude": -0.1, "time": "3 ns"}],
    "echoes": [{"amplitude": "0.1+0.1j", "delay": "2 ns"}],
    "delay": "0.5 ns",
}
SQUID = {"bias": 0.2, "asymmetry": 0.3, "scales_couplings": False}
FLUX = {"name": "z", "awg": "awg", "drives": [{"mode": "q", "operator": "flux", "strength": 0.1}]}
TUNABLE = device(
    [
        transmon("q", 0.9, 3, kind="transmon", anharmonicity="-50 MHz", tuning=SQUID),
        spin("r", 0.95),
    ],
    [channel("d", 0.9, keys={"line": LINE, "intermediate_frequency": "100 MHz"}, q=150), FLUX],
    [coupling("exchange", "q", "r", 9)],
    [awg(bandwidth="400 MHz")],
)
FLUXONIUM = {"kind": "fluxonium", "ej": "4 GHz", "ec": "1 GHz", "el": "0.9 GHz", "flux": 0.5}
ATOM = {"kind": "custom", "energies": ["0 GHz", "0.6 GHz"], "exact": True}
ATOM |= {"operators": {"dip": [[0, "1j"], ["-1j", 0]]}}
OTHERS = device(
    [
        {"name": "q", "levels": 3, "tuning": {"polynomial": ["90 MHz"]}} | FLUXONIUM,
        {"name": "r", "levels": 2} | ATOM,
    ],
    [channel("d", 0.5, q=150), FLUX],
    [{"kind": "product", "factors": {"q": ["phase"], "r": ["dip"]}, "strength": "9 MHz"}],
)
OTHERS["channels"][0]["drives"][0]["operator"] = "charge"
# Between them, these have every key.
DEVICES = {"pair": PAIR, "tunable": TUNABLE, "others": OTHERS}

# A newer calibration has each number 10 % larger, or else this value.
NEWER = {
    "frequencies": "dressed",
    "modes.kind": "duffing",
    "modes.operators": {"dip": [[0, "2j"], ["-2j", 0]]},
    "modes.tuning.scales_couplings": True,
    "couplings.kind": "zz",
    "couplings.modes": ["q", "far"],
    "couplings.factors": {"q": ["z"]},
    "couplings.plus_conjugate": True,
    "awgs.bits": 8,
    "awgs.granularity": 7,
    "awgs.min_samples": 30,
    "awgs.max_samples": 8,
    "channels.q_sign": -1,
    "channels.limit": 0.001,
    "channels.drives.mode": "r",
    "channels.drives.operator": "number",
}
LABELS = {"format", "name", "calibrated_at", "modes.name", "awgs.name", "channels.name"}
# What stays as it was compiled.
PINNED = {"modes.levels", "modes.exact", "awgs.sample_rate", "channels.carrier"}
# These act through other keys: an AWG's own, and `limit`.
INDIRECT = {"awgs.model", "channels.awg", "channels.bound"}


def shapes(schema):
    """A schema and all that it may stand for, the items of a list included."""
    yield schema
    inner = [*schema.get("allOf", []), *schema.get("anyOf", []), *schema.get("oneOf", [])]
    inner += [TYPES[schema["$ref"].split("/")[-1]]] if "$ref" in schema else []
    inner += [schema["items"]] if "items" in schema else []
    for part in inner:
        yield from shapes(part)


def key_paths(schema):
    for shape in shapes(schema):
        for key, value in shape.get("properties", {}).items():
            yield from [f"{key}.{path}" for path in key_paths(value)] or [key]


def places(data, path):
    """Where the data has that key, as indices and keys."""
    if not path:
        yield ()
    elif isinstance(data, list):
        yield from ((at, *rest) for at, item in enumerate(data) for rest in places(item, path))
    elif path[0] in data:
        yield from ((path[0], *rest) for rest in places(data[path[0]], path[1:]))


def larger(value):
    if isinstance(value, dict):
        return {key: larger(item) for key, item in value.items()}
    if isinstance(value, list):
        return [larger(item) for item in value]
    if isinstance(value, str):
        return re.sub(r"[\d.]+", lambda number: f"{1.1 * float(number[0]):.6f}", value)
    return 1.1 * value


def typed(data, descriptor):
    """A file's data in the JSON form of a message."""
    fields = {}
    for key, value in data.items():
        field = descriptor.fields_by_name[key]
        if key == "operator" and value not in ("x", "flux"):
            key = "operator_name"
        elif field.enum_type:
            value = field.enum_type.values[0].name.removesuffix("UNSPECIFIED") + value.upper()
        elif key == "factors":
            value = {mode: {"names": names} for mode, names in value.items()}
        elif key == "operators":
            value = {
                name: {"rows": [{"entries": list(map(str, row))} for row in rows]}
                for name, rows in value.items()
            }
        elif field.type == field.TYPE_STRING and not isinstance(value, list):
            value = str(value)
        elif field.message_type and isinstance(value, list):
            value = [typed(item, field.message_type) for item in value]
        elif field.message_type:
            value = typed(value, field.message_type)
        fields[key] = value
    return fields


def sx_on(hardware):
    model = {"modes": [mode["name"] for mode in hardware["modes"][:2]], "approximation": "none"}
    return job(
        hardware, {"name": "sx", "modes": ["q"]}, 10, model=model, verify={"extra_levels": 0}
    )


@pytest.fixture(scope="module")
def pulses(compiler):
    """Any samples will do that leave no channel silent."""

    def pulse(hardware):
        samples = {"d": [0.1, 0.4j, 0.3] * 3, "z": [0.1, 0.4, 0.3] * 3}
        samples = {line["name"]: samples[line["name"]] for line in hardware["channels"]}
        return compiler.compile(sx_on(hardware), warm_start=samples, time_limit=0, check=False)

    return {name: pulse(hardware) for name, hardware in DEVICES.items()}


def test_a_sequences_goal_has_every_key_of_a_jobs():
    assert SCHEMA["definitions"]["Goal"]["properties"].keys() < TYPES["Goal"]["properties"].keys()


@pytest.mark.parametrize("name", [name for name in TYPES if "properties" in TYPES[name]])
def test_each_key_and_each_of_its_words_is_in_the_proto_and_the_class(name):
    keys = {key: value for key, value in TYPES[name]["properties"].items() if key != "format"}
    classes = [getattr(riga, other) for other in CLASSES.get(name, [name])]
    fields = {field.name.removesuffix("_") for of in classes for field in dataclasses.fields(of)}
    assert fields == set(keys)

    if message := MESSAGES.get(name, name):
        fields = (getattr(job_pb2, message, None) or getattr(calibration_pb2, message)).DESCRIPTOR
        assert set(keys) <= set(fields.fields_by_name)
        for key, value in keys.items():
            if enum := fields.fields_by_name[key].enum_type:
                prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
                words = (w for s in shapes(value) for w in s.get("enum", [s.get("const")]) if w)
                assert {prefix + word.upper() for word in words} <= set(enum.values_by_name)


@pytest.mark.parametrize("name", DEVICES)
def test_a_typed_device_is_read_as_its_file_is(compiler, pulses, name):
    message = calibration_pb2.Device()
    json_format.ParseDict(typed(DEVICES[name], message.DESCRIPTOR), message)
    request = compiler_pb2.CompileRequest(
        job_yaml=json.dumps(sx_on(DEVICES[name])), device=message, time_limit_seconds=0
    )
    assert compiler._compile(request, id).files["job.yaml"] == pulses[name].files["job.yaml"]
    assert (
        riga.Device.from_dict(DEVICES[name]).to_dict()
        == {"format": "riga-device/1"} | DEVICES[name]
    )


@pytest.mark.parametrize("path", sorted(set(key_paths(TYPES["Device"])) - {"format"}))
def test_each_key_of_a_newer_calibration_is_heeded(compiler, pulses, path):
    found = [(name, at) for name in DEVICES for at in places(DEVICES[name], path.split("."))]
    assert found, f"give `{path}` to one of DEVICES"
    if path in LABELS | PINNED | INDIRECT:
        return
    name, (*parents, key) = found[0]
    newer = copy.deepcopy(DEVICES[name])
    part = functools.reduce(operator.getitem, parents, newer)
    part[key] = NEWER[path] if path in NEWER else larger(part[key])

    before, after = (
        compiler.verify(pulses[name], device=hardware, check=False)
        for hardware in (DEVICES[name], newer)
    )
    outcome = operator.attrgetter("infidelity", "decoherence_error", "reasons")
    assert outcome(before) != outcome(after)
