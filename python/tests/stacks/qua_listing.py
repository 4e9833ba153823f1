"""What a QUA program plays, from QUA's own listing of it. Each element keeps its own time."""

import re

import numpy as np
from qm import generate_qua_script


def played(program, config, rates):
    """By element, its envelope in the configuration's unit. `rates` are by element, in GS/s."""
    envelopes = {element: np.zeros(0, complex) for element in rates}
    turns = dict.fromkeys(rates, 0.0)
    for statement, text in re.findall(r"^ +(\w+)\((.*)\)$", generate_qua_script(program), re.M):
        arguments = [word.strip("\"' ") for word in text.split(",") if word.strip()]
        if statement == "align":
            aligned = [element for element in arguments or rates if element in rates]
            end = max(len(envelopes[element]) / rates[element] for element in aligned)
            for element in aligned:
                zeros = round(end * rates[element]) - len(envelopes[element])
                envelopes[element] = np.pad(envelopes[element], (0, zeros))
        elif statement == "frame_rotation_2pi":
            turns[arguments[1]] += float(arguments[0])
        else:
            assert statement == "play", statement
            operation, element = arguments
            samples = waveform(config, element, operation, rates[element])
            turned = samples * np.exp(2j * np.pi * turns[element])
            envelopes[element] = np.append(envelopes[element], turned)
    return envelopes


def waveform(config, element, operation, rate):
    pulse = config["pulses"][config["elements"][element]["operations"][operation]]
    parts = [config["waveforms"][name]["samples"] for name in pulse["waveforms"].values()]
    samples = np.dot([1, 1j][: len(parts)], parts)
    assert len(samples) == pulse["length"] * rate
    assert pulse["length"] % 4 == 0 and pulse["length"] >= 16
    return samples
