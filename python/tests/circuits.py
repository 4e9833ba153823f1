"""One mode's energies and operators, by other methods than the compiler's. Energies are in GHz."""

import numpy as np
from scipy import linalg, optimize, special

UNITS = {
    **{"THz": 1e3, "GHz": 1, "MHz": 1e-3, "kHz": 1e-6, "Hz": 1e-9, "GS/s": 1, "MS/s": 1e-3},
    **{"ps": 1e-3, "ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9},
    **{"rad": 1, "deg": np.pi / 180, "%": 0.01},
}


def quantity(text):
    number, *unit = str(text).split()
    return float(number) * (UNITS[unit[0]] if unit else 1)


def mathieu_energies(ej, ec, levels):
    """A Cooper-pair box at zero offset charge, in closed form: E_C a_0, b_2, a_2, b_4 and so on."""
    values = [
        (special.mathieu_b if k % 2 else special.mathieu_a)(k + k % 2, ej / (2 * ec))
        for k in range(levels)
    ]
    return ec * (np.array(values) - values[0])


def transmon(frequency, anharmonicity, levels):
    """α/f fixes E_J/E_C. The states come from a grid of phases around the circle."""

    def excess(ratio):
        _, first, second = mathieu_energies(ratio, 1, 3)
        return second / first - 2 - anharmonicity / frequency

    ratio = optimize.brentq(excess, 18, 400, xtol=1e-12)
    ec = frequency / mathieu_energies(ratio, 1, 2)[1]
    energies, operators = on_a_grid(lambda phi: -ratio * ec * np.cos(phi), ec, np.pi, 61, levels)
    return energies, {"charge": operators["charge"], "x": operators["x"]}


def fluxonium(ej, ec, el, flux, levels):
    def potential(phi):
        return el * phi**2 / 2 - ej * np.cos(phi + 2 * np.pi * flux)

    return on_a_grid(potential, ec, 8 * np.pi, 301, levels)


def on_a_grid(potential, ec, reach, points, levels):
    """4 E_C n² + V(φ) for φ within ±reach, with n = −i d/dφ by Fourier's transform."""
    phi = (np.arange(points) - points // 2) * 2 * reach / points
    fourier = linalg.dft(points, "sqrtn")
    charge = fourier.conj().T @ np.diag(np.fft.fftfreq(points) * points * np.pi / reach) @ fourier
    hamiltonian = 4 * ec * (charge @ charge).real + np.diag(potential(phi))
    energies, states = linalg.eigh(hamiltonian, subset_by_index=[0, levels - 1])
    states = states.astype(complex)
    for k in range(1, levels):
        states[:, k] *= np.exp(-1j * np.angle(states[:, k - 1].conj() @ charge @ states[:, k]))
    charge, phase = (states.conj().T @ operator @ states for operator in (charge, np.diag(phi)))
    operators = {"charge": charge, "phase": phase, "x": charge / charge[0, 1].real}
    return energies - energies[0], {name: matrix.round(11) for name, matrix in operators.items()}


def spectrum(mode, levels):
    """A device file's mode: its energies from zero, and its operators by name."""
    n, kind = np.arange(levels), mode.get("kind", "duffing")
    f, alpha = (quantity(mode.get(key, 0)) for key in ("frequency", "anharmonicity"))
    if kind == "duffing":
        lower = np.diag(np.sqrt(n[1:]), 1)
        energies, operators = f * n + alpha / 2 * n * (n - 1), {"x": lower + lower.T}
    elif kind == "transmon":
        energies, operators = transmon(f, alpha, levels)
    elif kind == "fluxonium":
        circuit = (quantity(mode[key]) for key in ("ej", "ec", "el"))
        energies, operators = fluxonium(*circuit, quantity(mode.get("flux", 0.5)), levels)
    else:
        energies = np.array([quantity(energy) for energy in mode["energies"][:levels]])
        operators = {
            name: np.array([[complex(entry) for entry in row] for row in rows])[:levels, :levels]
            for name, rows in mode["operators"].items()
        }
    lower = np.triu(operators.get("x", np.zeros((levels, levels))), 1)
    usual = {"number": np.diag(n), "z": np.diag(1 - 2 * n), "lower": lower, "raise": lower.conj().T}
    return energies - energies[0], usual | operators


def flux_shift(mode, flux):
    """δ(φ): how far a flux, counted from the bias, moves the mode's frequency."""
    tuning = mode["tuning"]
    if "polynomial" in tuning:
        return np.polynomial.polynomial.polyval(flux, [0, *map(quantity, tuning["polynomial"])])
    bias, asymmetry = (quantity(tuning.get(key, 0)) for key in ("bias", "asymmetry"))
    ej, idle = (
        np.hypot(np.cos(angle), asymmetry * np.sin(angle))
        for angle in (np.pi * (bias + flux), np.pi * bias)
    )
    return (quantity(mode["frequency"]) - quantity(mode["anharmonicity"])) * (
        np.sqrt(ej / idle) - 1
    )
