"""Learns the step size and the mass of HMC and NUTS."""

from typing import Any

import numpy as np

from ...common.arguments import Array
from ..base import Move, Tuner
from ..leapfrog import as_mass
from .estimates import MOST_CORRELATED, DualAveraging, window_ends

MOST_NUMBERS = 2_000_000  # a window keeps no more than this of its latest draws


class HamiltonianTuner(Tuner):
    """Tunes the step size all the time, and the mass at the end of each window."""

    def __init__(self, sampler: Any, warmup: int, block: list[int]) -> None:
        self.sampler, self.warmup, self.t = sampler, warmup, 0
        self.block, self.ends = np.array(block), []
        if sampler.mass.given is None:
            self.ends = window_ends(warmup, 6, 1.5)
            sampler.mass = as_mass(np.ones(len(block)))
        self._restart(1.0)

    def _restart(self, step_size: float) -> None:
        self.sampler.step_size = step_size
        self.averaging = DualAveraging(step_size, self.sampler.target_acceptance)
        self.window: list[tuple[Array, Array]] = []

    def update(self, move: Move) -> None:
        self.t += 1
        acceptance = move.stats["acceptance_probability"].mean()
        self.sampler.step_size = self.averaging.update(acceptance)
        x, _, gradient = move.state
        self.window.append((x.take(self.block, 1), gradient.take(self.block, 1)))
        del self.window[: -max(20, MOST_NUMBERS // x.size)]
        if self.t in self.ends:
            x, gradient = np.swapaxes(self.window, 0, 1)
            old = self.sampler.mass.given
            old = np.diag(old) if old.ndim == 2 else old
            mass = learn_mass(x, gradient, old, last=self.t == self.ends[-1])
            self.sampler.mass = as_mass(mass)
            heavier = (np.diag(mass) if mass.ndim == 2 else mass) / old
            self._restart(min(self.averaging.best * np.sqrt(heavier).max(), 1.0))
        elif self.t == self.warmup:
            self.sampler.step_size = self.averaging.best

    def settings(self) -> dict[Any, Any]:
        chosen = {"step_size": self.sampler.step_size, "mass": self.sampler.mass.given}
        return chosen | self.sampler.implied

    def adopt(self, settings: dict[Any, Any]) -> None:
        self.sampler.step_size = settings["step_size"]
        self.sampler.mass = as_mass(settings["mass"])


def learn_mass(x: Array, gradient: Array, old: Array, last: bool) -> Array:
    """A mass, full or diagonal, from a window of shape (step, chain, parameter).

    Chains that have seen little of a direction underrate the variance of the draws
    along it, and that of the gradients too. For a normal target the two errors cancel,
    so that using both gives the right mass at once. The idea is nutpie's.
    """
    x, gradient = x - x.mean(axis=0), gradient - gradient.mean(axis=0)
    variance = np.mean(x**2, axis=(0, 1))
    diagonal = np.sqrt(np.mean(gradient**2, axis=(0, 1)) / variance)
    # A coordinate that did not move keeps its mass: a fixed floor would assume a scale.
    moved = (diagonal > 1e-200) & (diagonal < 1e200)
    if moved.all() and 1 < len(old) <= MOST_CORRELATED:
        unit = np.sqrt(diagonal)
        x, gradient = x * unit, gradient / unit
        if correlations_help(x, gradient):
            return np.outer(unit, unit) * power(balance(x, gradient), -1)
    # By the last window the variance is known, and suits other shapes better.
    return np.where(moved, 1 / variance if last else diagonal, old)


def balance(x: Array, gradient: Array) -> Array:
    """The S that solves S G S = C, for the covariances of gradients G and draws C.

    On a normal target S is its covariance. The small ridge leaves S at the identity
    in any direction that the draws do not span.
    """
    c, g = (np.tensordot(v, v, axes=([0, 1], [0, 1])) for v in (x, gradient))
    c, g = (m / np.diag(m).mean() + 1e-12 * np.eye(len(m)) for m in (c, g))
    # With C = A A' and G = B B', the singular values of B' A keep their precision.
    a, b = np.linalg.cholesky(c), np.linalg.cholesky(g)
    _, singular, rotation = np.linalg.svd(b.T @ a)
    root = a @ rotation.T / np.sqrt(singular)
    return root @ root.T * np.sqrt(np.sum(x**2) / np.sum(gradient**2))


def correlations_help(x: Array, gradient: Array) -> bool:
    """Whether S beats the diagonal clearly, on draws that it was not fitted to.

    The score is the mean of |S^(-1/2) x + S^(1/2) gradient|^2, which is 0 when S makes
    the target a standard normal. Too few draws, a funnel or heavy tails all keep it up.
    """
    halves = [
        (a - a.mean(axis=0), b - b.mean(axis=0))
        for a, b in zip(np.array_split(x, 2), np.array_split(gradient, 2))
    ]
    plain, full = sum(np.sum((a + b) ** 2) for a, b in halves), 0.0
    if not plain > 0.05 * sum(np.sum(a**2) for a, _ in halves):
        return False  # the diagonal is nearly perfect
    if not all(a.any() and b.any() for a, b in halves):
        return False
    for fit, (a, b) in (halves, halves[::-1]):
        s = balance(*fit)
        full += np.sum((a @ power(s, -0.5) + b @ power(s, 0.5)) ** 2)
    return bool(full < 0.5 * plain)


def power(matrix: Array, exponent: float) -> Array:
    """A power of a symmetric positive definite matrix."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-12 * values[-1]) ** exponent) @ vectors.T
