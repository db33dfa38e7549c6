"""What each library's NUTS gets from a gradient, warm-up included.

Run it with ``make bench-warmup``. Nothing here is timed.
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

import blackjax
import jax
import numpy as np

import mcmc_course as mc
from tests import posteriors
from tests.posteriors import Posterior

from .report import table

jax.config.update("jax_enable_x64", True)  # the same precision as everyone else

CHAINS, WARMUP, DRAWS = 4, 1000, 1000
CASES = {
    "A line through the years 1990 to 2020": posteriors.years,
    "Ten collinear predictors": posteriors.collinear,
    "100-dimensional normal": posteriors.normal,
    "Eight schools, non-centred": posteriors.schools,
    "Funnel": posteriors.funnel,
    "Heavy tails": posteriors.heavy_tails,
}
Result = tuple[np.ndarray, int]  # the draws, and all the gradients that they took


def ours(posterior: Posterior, seed: int) -> Result:
    target, gradients = posterior.counted()
    start = np.zeros(posterior.dimension)
    options = {"chains": CHAINS, "warmup": WARMUP, "seed": seed, "progress": False}
    return mc.sample(mc.NUTS(target), start, DRAWS, **options).draws, gradients[0]


@cache
def compiled(log_density: Any, dimension: int, diagonal: bool) -> Any:
    log_density = partial(log_density, xp=jax.numpy)

    def chain(key: Any) -> tuple[Any, Any]:
        first, second = jax.random.split(key)
        adaptation = blackjax.window_adaptation(
            blackjax.nuts, log_density, is_mass_matrix_diagonal=diagonal
        )
        (state, tuning), warm = adaptation.run(first, np.zeros(dimension), WARMUP)

        def step(state: Any, key: Any) -> tuple[Any, Any]:
            state, info = blackjax.nuts(log_density, **tuning).step(key, state)
            return state, (state.position, info.num_integration_steps)

        draws, steps = jax.lax.scan(step, state, jax.random.split(second, DRAWS))[1]
        return draws, steps.sum() + warm.info.num_integration_steps.sum()

    return jax.jit(chain)


def with_blackjax(posterior: Posterior, seed: int, diagonal: bool = True) -> Result:
    chain = compiled(posterior.log_density, posterior.dimension, diagonal)
    draws, steps = zip(*map(chain, jax.random.split(jax.random.key(seed), CHAINS)))
    return np.array(draws), int(sum(steps))


def with_nutpie(posterior: Posterior, seed: int, **settings: Any) -> Result:
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    size = posterior.dimension
    model = from_pyfunc(
        size,
        lambda: lambda x: (float(posterior.log_density(x)), posterior.gradient(x)),
        lambda *seeds: lambda x: {"x": x.copy()},
        [np.dtype(float)],
        [(size,)],
        ["x"],
    )
    options = {"chains": CHAINS, "cores": 1, "seed": seed, "progress_bar": False}
    trace = nutpie.sample(model, draws=DRAWS, tune=WARMUP, **options, **settings)
    groups = trace["warmup_sample_stats"], trace["sample_stats"]
    return trace["posterior"]["x"].values, sum(int(g["n_steps"].sum()) for g in groups)


ENTRANTS: dict[str, Any] = {
    "Ours": ours,
    "BlackJAX": with_blackjax,
    "BlackJAX, full mass": partial(with_blackjax, diagonal=False),
    "nutpie": with_nutpie,
    "nutpie, low-rank mass": partial(with_nutpie, low_rank_modified_mass_matrix=True),
}


def score(posterior: Posterior, entrant: Any, seeds: int) -> str:
    results = [entrant(posterior, 0)]
    if results[0][1] < 1e6:  # more takes minutes, and is far behind whatever the seed
        results += [entrant(posterior, seed) for seed in range(1, seeds)]
    scores = [1000 * mc.ess(draws).min() / cost for draws, cost in results]
    cost = np.median([cost for _, cost in results]) / 1000
    return f"{np.median(scores):.3g} ({cost:,.0f})"


def rows(entrants: list[str], seeds: int) -> Iterator[list[str]]:
    for name, make in CASES.items():
        posterior = make()
        yield [name, *(score(posterior, ENTRANTS[label], seeds) for label in entrants)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="Ours, BlackJAX or nutpie")
    parser.add_argument("--all", action="store_true", help="as by default")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # of the funnel, which defeats them all
    entrants = [label for label in ENTRANTS if label.startswith(options.only)]
    if not find_spec("nutpie"):
        entrants = [label for label in entrants if "nutpie" not in label]
    print("The least bulk ESS per 1,000 gradients (and thousands of gradients in all)")
    table(["Target", *entrants], rows(entrants, options.seeds))


if __name__ == "__main__":
    main()
