"""The samplers in the speed benchmark, each set up as its own manual suggests.

Each function prepares a run and returns a job. The job, which is what gets timed,
returns draws of shape (chain, draw, parameter) and the number of gradients used.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import blackjax
import emcee
import jax
import mici
import numpy as np

import mcmc_course as mc

jax.config.update("jax_enable_x64", True)  # the same precision as everyone else

Job = Callable[[], tuple[np.ndarray, int]]
N_STEPS = 20


class Problem(NamedTuple):
    """A normal target, and the tuning that every library gets for it."""

    target: mc.targets.Normal
    sd: np.ndarray  # of the random walk
    step_size: dict[str, float]  # by algorithm

    @property
    def variances(self) -> np.ndarray:
        return np.diag(self.target.cov).copy()

    def starts(self, chains: int) -> np.ndarray:
        return self.target.draw(chains, 1)

    def functions(self) -> tuple[Any, Any]:
        """The log density and its gradient at one point, for NumPy or JAX."""
        mean, precision = self.target.mean, np.linalg.inv(self.target.cov)

        def log_density(x: Any) -> Any:
            offset = x - mean
            return -0.5 * (offset @ precision @ offset)

        return log_density, lambda x: precision @ (mean - x)


def ours(problem: Problem, algorithm: str, chains: int, draws: int) -> Job:
    target = problem.target
    plain = mc.Target(*problem.functions())
    step_size = problem.step_size.get(algorithm.removeprefix("plain "))
    mass = 1 / problem.variances
    sampler = {
        "Metropolis": lambda: mc.Metropolis(target, problem.sd),
        "plain Metropolis": lambda: mc.Metropolis(plain, problem.sd),
        # Step sizes in proportion to the sds are the others' diagonal mass.
        "HMC": lambda: mc.HMC(target, step_size / np.sqrt(mass), N_STEPS),
        "NUTS": lambda: mc.NUTS(target, step_size, mass=mass),
        "plain NUTS": lambda: mc.NUTS(plain, step_size, mass=mass),
    }[algorithm]()
    options = {"starts": problem.starts(chains), "seed": 1, "progress": False}

    def job() -> tuple[np.ndarray, int]:
        run = mc.sample(sampler, draws=draws, warmup=0, **options)
        return run.draws, run.evaluations["gradient"]

    return job


def plain_loop(problem: Problem, algorithm: str, chains: int, draws: int) -> Job:
    log_density, sd = problem.functions()[0], problem.sd
    starts = problem.starts(chains)

    def job() -> tuple[np.ndarray, int]:
        rng, size = np.random.default_rng(1), len(sd)
        result = np.empty((chains, draws, size))
        for x, chain in zip(starts, result):
            log_p = log_density(x)
            for t in range(draws):
                y = x + sd * rng.standard_normal(size)
                log_q = log_density(y)
                if np.log(rng.random()) < log_q - log_p:
                    x, log_p = y, log_q
                chain[t] = x
        return result, 0

    return job


def with_emcee(problem: Problem, algorithm: str, chains: int, draws: int) -> Job:
    """Its default stretch move, which needs two walkers for each dimension."""
    starts = problem.starts(max(chains, 2 * len(problem.sd) + 2))

    def job() -> tuple[np.ndarray, int]:
        sampler = emcee.EnsembleSampler(
            *starts.shape, problem.target.log_density, vectorize=True
        )
        seeded = np.random.RandomState(1).get_state()
        sampler.run_mcmc(emcee.State(starts, random_state=seeded), draws)
        return sampler.get_chain().swapaxes(0, 1), 0

    return job


def with_mici(problem: Problem, algorithm: str, chains: int, draws: int) -> Job:
    log_density, gradient = problem.functions()
    system = mici.systems.EuclideanMetricSystem(
        lambda x: -log_density(x),
        grad_neg_log_dens=lambda x: -gradient(x),
        metric=1 / problem.variances,
    )
    integrator = mici.integrators.LeapfrogIntegrator(
        system, problem.step_size[algorithm]
    )
    starts = list(problem.starts(chains))

    def job() -> tuple[np.ndarray, int]:
        parts = system, integrator, np.random.default_rng(1)
        if algorithm == "HMC":
            sampler = mici.samplers.StaticMetropolisHMC(*parts, n_step=N_STEPS)
        else:
            sampler = mici.samplers.DynamicMultinomialHMC(*parts)
        _, traces, stats = sampler.sample_chains(
            0, draws, starts, adapters=[], display_progress=False
        )
        return np.array(traces["pos"]), int(np.sum(stats["n_step"]))

    return job


def with_blackjax(problem: Problem, algorithm: str, chains: int, draws: int) -> Job:
    """The job's first call compiles the whole run, and later calls reuse it."""
    log_density = problem.functions()[0]

    def chain(key: Any, start: Any) -> tuple[Any, Any]:
        tuning = {
            "step_size": problem.step_size.get(algorithm),
            "inverse_mass_matrix": problem.variances,
        }
        if algorithm == "Metropolis":
            walk = blackjax.additive_step_random_walk.normal_random_walk
            kernel = walk(log_density, problem.sd)
        elif algorithm == "HMC":
            kernel = blackjax.hmc(log_density, **tuning, num_integration_steps=N_STEPS)
        else:
            kernel = blackjax.nuts(log_density, **tuning)

        def step(state: Any, key: Any) -> tuple[Any, Any]:
            state, info = kernel.step(key, state)
            return state, (state.position, getattr(info, "num_integration_steps", 0))

        return jax.lax.scan(step, kernel.init(start), jax.random.split(key, draws))[1]

    compiled, starts = jax.jit(jax.vmap(chain)), problem.starts(chains)
    keys = jax.random.split(jax.random.key(1), chains)

    def job() -> tuple[np.ndarray, int]:
        positions, steps = map(np.asarray, compiled(keys, starts))
        return positions, int(steps.sum())

    return job
