"""Seeds, continued runs, processes, clusters and the progress bar."""

import math
import os
import threading

import joblib
import numpy as np
import pytest
from scipy import stats

import mcmc_course as mc
from mcmc_course.common.environment import BOOK_VARIABLE
from tests.measures import CHAPTER_3, assert_moments, normal_gibbs

WALK = mc.Metropolis(CHAPTER_3, 2.0)
SAMPLERS = [
    WALK,
    mc.Metropolis(CHAPTER_3, mc.proposals.Independent(stats.norm(1, 3))),
    normal_gibbs(CHAPTER_3),
    mc.HMC(CHAPTER_3, 0.4, 3, jitter=0.2),
    mc.NUTS(CHAPTER_3, 0.8),
    mc.Slice(CHAPTER_3, 3),
]


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_run_continues_exactly(sampler, n_jobs):
    same = {"thin": 2, "n_jobs": n_jobs}
    whole = mc.sample(sampler, [0, 0], 30, warmup=5, seed=1, **same)
    rng = np.random.default_rng(1)
    first = mc.sample(sampler, [0, 0], 11, warmup=5, seed=rng, **same)
    rest = mc.sample(sampler, draws=19, starts=first.last, warmup=0, seed=rng, **same)
    assert np.array_equal(np.hstack([first.draws, rest.draws]), whole.draws)


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_seed_gives_the_same_distinct_chains_whatever_the_global_state(
    sampler, n_jobs
):
    runs = []
    for global_seed in (0, 1):
        np.random.seed(global_seed)  # noqa: NPY002
        runs.append(mc.sample(sampler, [0, 0], 20, warmup=5, seed=7, n_jobs=n_jobs))
        untouched = np.random.RandomState(global_seed).random()
        assert np.random.random() == untouched  # noqa: NPY002
    assert np.array_equal(runs[0].draws, runs[1].draws)
    assert len(np.unique(runs[0].draws, axis=0)) == 4


def test_chains_in_other_processes_tune_and_find_the_target():
    sampler = mc.Metropolis(lambda x: -((x - 3) ** 2) / 8)
    run = mc.sample(sampler, 0, 2000, warmup=300, seed=1, n_jobs=2)
    assert_moments(run.draws, 3, 2)
    assert run.evaluations["log_density"] == 4 * 2000


def where_am_i():
    """A sampler, made of lambdas, whose second parameter is its process's number."""
    return mc.Gibbs(
        mc.Conditional(lambda x, rng: rng.normal(), 0),
        mc.Conditional(lambda x, rng: os.getpid(), 1),
    )


def test_the_same_call_runs_on_a_dask_cluster():
    from distributed import Client, LocalCluster

    def call():
        return mc.sample(where_am_i(), [0, 0], 40, warmup=5, seed=1, n_jobs=2)

    local = call()
    assert os.getpid() not in local["x2"]
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            remote = call()
        assert set(remote["x2"].flat) <= set(client.run(os.getpid).values())
    assert np.array_equal(remote["x1"], local["x1"])


def test_errors_and_warnings_come_back_from_other_processes():
    options = {"warmup": 0, "seed": 1, "n_jobs": 2}
    with pytest.raises(mc.SamplingError, match="raised") as caught:
        mc.sample(mc.Metropolis(lambda x: 2 * math.log(x) - x, 0.3), 5, **options)
    assert isinstance(caught.value.__cause__, ValueError)
    assert caught.value.run.draws.shape[1] > 0
    with pytest.warns(mc.SamplingWarning, match="NaN") as warned:
        mc.sample(mc.Metropolis(lambda x: 2 * np.log(x) - x, 3), 5, 200, **options)
    assert len(warned) == 1


@pytest.mark.parametrize(
    "progress, delay, book, shown",
    [
        (True, 1000, False, True),
        (None, 1000, False, False),
        (None, 0, False, True),
        (False, 0, False, False),
        (True, 0, True, False),
    ],
)
def test_the_progress_bar(progress, delay, book, shown, capsys, monkeypatch):
    monkeypatch.setattr("mcmc_course.common.environment.PROGRESS_DELAY", delay)
    if book:
        monkeypatch.setenv(BOOK_VARIABLE, "1")
    mc.sample(WALK, [0, 0], 20, warmup=10, seed=1, progress=progress)
    assert ("30/30" in capsys.readouterr().err) == shown


def test_a_tuned_run_in_other_processes_continues_exactly():
    same = {"warmup": 60, "n_jobs": 2}
    whole = mc.sample(mc.NUTS(CHAPTER_3), [0, 0], 12, seed=1, **same)
    rng = np.random.default_rng(1)
    first = mc.sample(mc.NUTS(CHAPTER_3), [0, 0], 5, seed=rng, **same)
    tuned = mc.NUTS(CHAPTER_3, **first.tuning)
    rest = mc.sample(tuned, draws=7, starts=first.last, warmup=0, seed=rng, n_jobs=2)
    assert np.array_equal(rest.draws, whole.draws[:, 5:])
    assert np.ptp(whole.stats["step_size"]) == 0


def test_a_large_scratch_array_stays_writable_in_other_processes():
    scratch = np.zeros(300_000)

    def log_density(x):
        scratch[0] = x
        return -(scratch[0] ** 2) / 2

    options = {"warmup": 0, "seed": 1, "n_jobs": 2}
    runs = [
        mc.sample(mc.Metropolis(f, 2), 0, 20, **options)
        for f in (log_density, lambda x: -(x**2) / 2)
    ]
    assert np.array_equal(runs[0].draws, runs[1].draws)


@pytest.mark.parametrize("travels", [True, False])
def test_any_exception_comes_back_with_the_draws(travels):
    class OutOfRange(Exception):
        def __init__(self, x, limit):
            super().__init__(f"{x} > {limit}")
            self.limit = limit if travels else threading.Lock()

    def log_density(x):
        if x > 3:
            raise OutOfRange(x, 3)
        return -x * x / 2

    with pytest.raises(mc.SamplingError, match="OutOfRange") as caught:
        mc.sample(mc.Metropolis(log_density, 0.3), 0, 10**5, warmup=0, seed=1, n_jobs=2)
    assert caught.value.run.draws.shape[1] > 0
    if travels:
        assert isinstance(caught.value.__cause__, OutOfRange)
        assert caught.value.__cause__.limit == 3


def test_a_function_that_cannot_travel_is_told_so():
    lock = threading.Lock()
    with pytest.raises(TypeError, match="n_jobs=2.*another process"):
        mc.sample(mc.Metropolis(lambda x: lock.locked() - x * x, 1), 0, n_jobs=2)


def test_a_killed_worker_costs_no_draws():
    parent = os.getpid()

    def step(x, rng):
        if x == 50 and os.getpid() != parent:
            os._exit(1)
        return x + 1

    with pytest.raises(mc.SamplingError, match="worker process was lost") as caught:
        mc.sample(step, 0, chains=2, warmup=0, n_jobs=2)
    kept = caught.value.run["x"]
    assert 0 < kept.shape[1] <= 50 and (kept == 1 + np.arange(kept.shape[1])).all()
