"""GRAPE in JAX as an expert would write it for each problem; prints one JSON line.

Strang splitting, Kronecker factors and single precision, with scipy's L-BFGS-B. The result is
judged by `problems.infidelity`, as for the other peers. Run under `taskset -c CORE`.
"""

import problems  # first: sets the thread limits

import os
import time

os.environ["JAX_PLATFORMS"] = "cpu"
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false")

import jax
import jax.numpy as jnp
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import Bounds, minimize

OWN_GOAL = 0.7 * problems.TARGET  # leaves room for the splitting's error


def single(array):
    return jnp.asarray(array, jnp.complex64)


def infidelity(target, states):
    return 1 - jnp.abs(jnp.vdot(target, states)) ** 2 / (
        states.shape[-1] * jnp.vdot(states, states).real
    )


def quadrature_basis(levels):
    lower = np.diag(np.sqrt(np.arange(1, levels)), 1)
    return np.linalg.eigh(lower + lower.T)


def chain(p):
    spins = len(p.Hc) // 2
    shape = (2 ** (spins // 2), 2 ** (spins - spins // 2), -1)
    half = np.exp(-0.5j * p.dt * np.diag(p.H0).real).reshape(shape)
    phases, start, target = (
        single(half**2),
        single(p.E.reshape(shape) * half),
        single(p.F.reshape(shape) * half),
    )

    def kron(turns):
        whole = turns[:, 0]
        for k in range(1, turns.shape[1]):
            whole = jnp.einsum("tab,tcd->tacbd", whole, turns[:, k]).reshape(
                p.slices, 2 * whole.shape[1], -1
            )
        return whole

    def step(states, factors):
        left = (factors[0] @ states.reshape(shape[0], -1)).reshape(shape)
        return phases * jnp.einsum("cd,adk->ack", factors[1], left), None

    def cost(x):
        u = x.reshape(p.slices, spins, 2) * (np.pi * p.dt)
        angle = jnp.sqrt((u * u).sum(-1) + 1e-20)
        cos, z = jnp.cos(angle) + 0j, jnp.sin(angle) / angle * (u[..., 0] + 1j * u[..., 1])
        turns = jnp.stack([jnp.stack([cos, -1j * z.conj()], -1), jnp.stack([-1j * z, cos], -1)], -2)
        factors = (kron(turns[:, : spins // 2]), kron(turns[:, spins // 2 :]))
        return infidelity(target, jax.lax.scan(step, start, factors)[0])

    return cost


def cat(p):
    energies, strength = np.diag(p.H0).real.reshape(20, 4), 5 * problems.TWO_PI
    half = np.exp(-0.5j * p.dt * (energies - energies[0]))[:, :, None]
    phases, start, target = (
        single(half**2),
        single(p.E.reshape(20, 4, 2) * half),
        single(p.F.reshape(20, 4, 2) * half),
    )
    positions, basis = quadrature_basis(20)
    basis, lower = single(basis), np.diag(np.sqrt(np.arange(1, 4)), 1)

    def step(states, factors):
        turn, shift, transmon = factors
        moved = turn * (basis @ (shift * (basis.T @ (turn.conj() * states.reshape(20, 8)))))
        return phases * jnp.einsum("cd,adk->ack", transmon, moved.reshape(20, 4, 2)), None

    def cost(x):
        u = x.reshape(p.slices, 4, 1, 1)
        turn = jnp.exp(1j * jnp.arctan2(u[:, 1], u[:, 0]) * np.arange(20)[:, None])
        shift = jnp.exp(-1j * p.dt * strength * jnp.hypot(u[:, 0], u[:, 1]) * positions[:, None])
        drive = u[:, 2] * (lower + lower.T) - 1j * u[:, 3] * (lower - lower.T)
        values, vectors = jnp.linalg.eigh(np.diag(energies[0]) + strength * drive)
        transmon = jnp.einsum(
            "tab,tb,tcb->tac", vectors, jnp.exp(-1j * p.dt * values), vectors.conj()
        )
        return infidelity(target, jax.lax.scan(step, start, (turn, shift, transmon))[0])

    return cost


def cnot(p, parts=3):
    h, strength = p.dt / parts, 0.5 * problems.TWO_PI
    energies, number = np.diag(p.H0).real.reshape(7, 7, 1), np.arange(7)[:, None]
    positions, basis = quadrature_basis(7)
    first, second = positions[:, None, None], positions[None, :, None]
    basis, start, target = single(np.kron(basis, basis)), single(p.E), single(p.F)

    def step(states, factors):
        half, kick = factors
        for _ in range(parts):
            states = half * (basis @ (kick * (basis.T @ (half * states))))
        return states, None

    def cost(x):
        u = strength * x.reshape(p.slices, 3, 1, 1, 1)
        half = jnp.exp(-0.5j * h * (energies + u[:, 2] * number))
        kick = jnp.exp(
            -1j * h * (0.1 * problems.TWO_PI * first * second + u[:, 0] * first + u[:, 1] * second)
        )
        return infidelity(
            target, jax.lax.scan(step, start, (half.reshape(-1, 49, 1), kick.reshape(-1, 49, 1)))[0]
        )

    return cost


def main():
    args = problems.parser(__doc__).parse_args()
    p = problems.get(args.problem)
    u0 = p.initial_guess(args.seed, args.init)
    if p.name == "cat":  # a smooth start was the faster here
        smooth = gaussian_filter1d(u0, 10, axis=0)
        u0 = smooth * u0.std() / smooth.std()
    with problems.Timer() as build:
        cost = {"cat": cat, "cnot": cnot}.get(p.name, chain)(p)
        compiled = jax.jit(jax.value_and_grad(cost)).lower(u0.ravel().astype("f")).compile()

    def fun(x):
        value, grad = compiled(x.astype("f"))
        return float(value), np.asarray(grad, float)

    def stop(intermediate_result):
        if intermediate_result.fun <= OWN_GOAL or time.perf_counter() - timer.start > args.cap:
            raise StopIteration

    with problems.Timer() as timer:
        result = minimize(
            fun,
            u0.ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(-1, 1),
            callback=stop,
            options=dict(maxiter=10**6, maxfun=10**6, ftol=0, gtol=0, maxcor=30),
        )
    problems.report(
        "jax-split",
        p,
        args,
        timer,
        result.x.reshape(u0.shape),
        own_infidelity=result.fun,
        iterations=result.nit,
        evaluations=result.nfev,
        compile_wall_s=build.wall,
    )


if __name__ == "__main__":
    main()
