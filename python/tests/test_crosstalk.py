"""A measured crosstalk matrix through `import_calibration`, in the forms that people save."""

import io
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from simulation import quantity

import riga_plugin as riga

FILES = Path(__file__).parents[2] / "tests/data/spec/runcard_yaml"
MATRIX = np.array([[1, 0.02 - 0.01j], [0.03 + 0.04j, 1]])


def saved(write, array, **keywords):
    file = io.BytesIO()
    write(file, array, **keywords)
    return file.getvalue()


FORMS = {
    "numpy.save": saved(np.save, MATRIX),
    "numpy.save by columns": saved(np.save, np.asfortranarray(MATRIX, np.complex64)),
    "in MHz": saved(np.save, MATRIX * [40, 55]),
    "numpy.savetxt": saved(np.savetxt, MATRIX),
    "with a header": saved(np.savetxt, MATRIX[::-1, ::-1], delimiter=",", header="q1,q0"),
    "an older numpy": b"(1+0j)  (0.02+-0.01j)\n(0.03+0.04j)  (1+0j)",
    "pandas": b",0,1\n0,(1+0j),(0.02-0.01j)\n1,(0.03+0.04j),(1+0j)\n",
    "pandas without an index": b"0,1\n(1+0j),(0.02-0.01j)\n(0.03+0.04j),(1+0j)\n",
    "labels in another order": b"qubit,d1,d0\nQ0,0.02-0.01j,1\nQ1,1,0.03+0.04j\n",
    "lines by their ports": b"Crosstalk,,\n,q0.xy,q1.xy\nq0,1,0.02-0.01j\nq1,0.03+0.04j,1\n",
    "MATLAB": b"1+0i,0.02-0.01i\r\n0.03+0.04i,1+0i\r\n",
    "Julia": b"1.0 + 0.0im\t0.02 - 0.01im\n0.03 + 0.04im\t1.0 + 0.0im\n",
    "a German spreadsheet": "\ufeff;q0;q1;\nq0;1;0,02-0,01i;\nq1;0,03+0,04i;1;\n;;;\n".encode(),
    "UTF-16 and polar": "1\t0.02-0.01j\n0.05∠53.1301°\t1\n".encode("utf-16"),
}


def imported(crosstalk, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        device = riga.import_calibration(FILES, crosstalk=crosstalk, **keywords)
    return device, [str(one.message) for one in caught if "crosstalk matrix" in str(one.message)]


def matrix_of(device):
    """Over the strengths that the calibration alone gives."""
    found = np.zeros((2, 2), complex)
    for column, plain in enumerate(imported(None)[0].channels[:2]):
        line = device.channels[column]
        assert line.drives[0].mode == f"q{column}"
        for drive in line.drives:
            rabi = quantity(drive.strength) * np.exp(1j * quantity(drive.phase or 0))
            found[int(drive.mode[1]), column] = rabi / quantity(plain.drives[0].strength)
    return found


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_drives(tmp_path, form):
    (tmp_path / "matrix").write_bytes(FORMS[form])
    device, doubts = imported(tmp_path / "matrix")
    assert matrix_of(device) == pytest.approx(MATRIX, abs=1e-6)
    assert not doubts


def test_a_real_array_needs_no_phase():
    device, _ = imported([[1, -0.02], [0, 1]])
    assert matrix_of(device) == pytest.approx(np.array([[1, -0.02], [0, 1]]), abs=1e-6)
    assert [[d.phase for d in line.drives] for line in device.channels[:2]] == [[None], [None] * 2]


def test_the_whole_chips_matrix_serves_a_part_of_it():
    device, _ = imported(MATRIX, qubits=["q1"])
    assert [drive.mode for drive in device.channels[0].drives] == ["q1"]


@pytest.mark.parametrize(
    ("matrix", "doubt"),
    [
        ([[1, np.nan], [0.1, 1]], "lacks entries"),
        ([[0, 0.1], [0.1, 0]], "1 is assumed"),
        ([[0.1, 1], [1, 0.1]], "check its order"),
        ([[1j, 0], [0, 1]], "phase on its diagonal"),
    ],
)
def test_a_doubtful_matrix_gets_a_warning(matrix, doubt):
    (warning,) = imported(matrix)[1]
    assert doubt in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found 0 rows"),
        ("0,-30\n-28,0", "dB"),
        ("1,0,0.02,0.01\n0.03,0.04,1,0", "2 rows of 4 numbers"),
        ("1,0,0\n0,1,0\n0,0,1", "the device has 2"),
        (",q0,q7\nq0,1,0\nq7,0,1", "no qubit or line `q7`"),
        ("1,0.1\n0.1", "found 1 cells"),
        ('1,"(0.1,0.2)"\n0,1', "write one number"),
    ],
)
def test_an_unclear_matrix_is_refused_by_its_name(tmp_path, text, message):
    (tmp_path / "measured.csv").write_text(text)
    command = [riga.binary_path(), "import", FILES, "--crosstalk", tmp_path / "measured.csv"]
    refusal = subprocess.run(command, capture_output=True, text=True, check=False)
    assert refusal.returncode == 2
    assert "measured.csv" in refusal.stderr
    assert message in refusal.stderr
