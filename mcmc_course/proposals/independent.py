"""Proposals that ignore where the chain is."""

from copy import copy
from typing import Any

import numpy as np

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import SamplingError
from ..targets.guards import Guard
from ..targets.target import TargetLike, as_target
from .proposal import BuiltIn, Proposal


class Independent(BuiltIn):
    """Candidates from one fixed distribution, wherever the chain is.

    Args:
        distribution: A frozen ``scipy.stats`` distribution. A univariate one is
            used for each coordinate independently.
    """

    def __init__(self, distribution: Any) -> None:
        self._frozen = _Frozen("distribution", distribution)

    def prepare(self, size: int, guard: Guard) -> Proposal:
        if hasattr(self, "_frozen"):  # a subclass may have settings of its own
            self._frozen.fits(size)
        return self

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        return self._frozen.draw(x.shape, rng)

    def log_correction(self, x: Array, y: Array) -> Array:
        log_q = self._frozen.log_density(np.concatenate([x, y]))
        return log_q[: len(x)] - log_q[len(x) :]


class PseudoRejection(BuiltIn):
    """Candidates by acceptance-rejection, under an envelope that need not dominate.

    With f the target and h the envelope, candidates have density proportional to
    min(f, c h). Sampling stops with an error if 100,000 in a row are rejected.

    Args:
        target: The log of f, over the coordinates that the sampler moves.
        envelope: The frozen ``scipy.stats`` distribution h.
        c: The envelope's multiplier.
    """

    _PATIENCE = 100_000

    def __init__(self, target: TargetLike, envelope: Any, c: float) -> None:
        self.target, self.envelope = as_target(target), envelope
        self.c = arguments.number("c", c)
        self._frozen = _Frozen("envelope", envelope)

    def prepare(self, size: int, guard: Guard) -> Proposal:
        self._frozen.fits(size)
        prepared = copy(self)
        own = guard if size == guard.dimension else Guard(size, guard.scalar)
        prepared.target = own.wrap(self.target, block=[])
        return prepared

    def _log_heights(self, x: Array) -> tuple[Array, Array]:
        log_ch = np.log(self.c) + self._frozen.log_density(x)
        return self.target.log_density(x), log_ch

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        # Candidates do not depend on x, so one pool of them serves every chain.
        pool, batch, rejected = x[:0], len(x), 0
        while len(pool) < len(x):
            y = self._frozen.draw((batch, x.shape[1]), rng)
            log_f, log_ch = self._log_heights(y)
            kept = y[np.log(rng.random(batch)) < log_f - log_ch]
            pool = np.concatenate([pool, kept])
            rejected = 0 if len(kept) else rejected + batch
            batch = min(2 * batch, self._PATIENCE // 10)
            if rejected >= self._PATIENCE:
                raise SamplingError(
                    f"The envelope with c={self.c} had {rejected:,} candidates "
                    "rejected in a row. Centre the envelope on the target, or lower c."
                )
        return pool[: len(x)]

    def log_correction(self, x: Array, y: Array) -> Array:
        log_q = np.minimum(*self._log_heights(np.concatenate([x, y])))
        return log_q[: len(x)] - log_q[len(x) :]


class _Frozen:
    """Gives SciPy's univariate and multivariate distributions the same shapes."""

    def __init__(self, name: str, distribution: Any) -> None:
        usable = hasattr(distribution, "rvs") and hasattr(distribution, "logpdf")
        if not usable or callable(distribution):
            raise TypeError(
                f"{name}={arguments.show(distribution)}: give a frozen continuous "
                "scipy.stats distribution, such as stats.norm(3, 1)."
            )
        self.name, self.distribution = name, distribution
        self.univariate = hasattr(distribution, "dist")

    def fits(self, size: int) -> None:
        point = np.squeeze(self.distribution.rvs(random_state=np.random.default_rng(0)))
        if not self.univariate:
            point = np.atleast_1d(point)
        arguments.fits(f"A draw of the {self.name}", point, size)
        try:  # an odd number of rows shows up a distribution that wants columns
            probe = self.draw((2 * size + 1, size), np.random.default_rng(0))
            self.log_density(probe)
        except ValueError as error:
            kind = type(self.distribution).__name__.removesuffix("_frozen")
            raise TypeError(
                f"{self.name}={kind}(...) does not take one point per row, so it "
                "cannot be used as it is: give a proposal of your own, with the "
                "methods draw(x, rng) and log_correction(x, y)."
            ) from error

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        size = shape if self.univariate else shape[0]
        return np.reshape(self.distribution.rvs(size=size, random_state=rng), shape)

    def log_density(self, x: Array) -> Array:
        return np.reshape(self.distribution.logpdf(x), (len(x), -1)).sum(axis=1)
