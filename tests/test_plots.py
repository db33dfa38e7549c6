"""The figures show the numbers that they claim to, on the axes that they are given."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats

import mcmc_course as mc
from mcmc_course import plots
from tests.measures import CHAPTER_3

plt.switch_backend("agg")


class OnePoint(mc.Target):
    """A target with exact draws, whose log density takes one point at a time."""

    def __init__(self):
        super().__init__(lambda x: -((x[0] - 1) ** 2 + (x[1] - x[0] - 1) ** 2 / 3) / 2)
        self.draw = CHAPTER_3.draw


RUN = mc.sample(mc.HMC(CHAPTER_3, 0.5, 3), [0, 0], 200, warmup=10, seed=1)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: plots.trace(RUN, "x2", ax=ax),
        lambda ax: plots.histogram(RUN, exact=mc.targets.Normal(1, 1), ax=ax),
        lambda ax: plots.autocorrelation(RUN, ax=ax),
        lambda ax: plots.cross_correlation(RUN["x1"], RUN["x2"], ax=ax),
        lambda ax: plots.rank(RUN, ax=ax),
        lambda ax: plots.qq(RUN, exact=stats.norm(1), ax=ax),
        lambda ax: plots.energy(RUN, ax=ax),
        lambda ax: plots.contours(CHAPTER_3, (-3, 5), (-5, 9), ax=ax),
    ],
)
def test_a_plot_uses_the_axes_given_and_labels_them(draw):
    ax = plt.subplots()[1]
    assert draw(ax) is ax
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    assert draw(None) is not ax


def test_the_overview_has_a_row_for_each_parameter():
    axes = RUN.plot()
    assert axes.shape == (2, 2)
    assert np.array_equal(axes[1, 0].lines[3].get_ydata(), RUN["x2"][3])


def test_cross_correlation_peaks_at_the_delay():
    x = np.random.default_rng(1).normal(size=500)
    bars = plots.cross_correlation(x, np.roll(x, 3), max_lag=5).patches
    tallest = max(bars, key=lambda bar: bar.get_height())
    assert tallest.get_center()[0] == pytest.approx(3)
    assert tallest.get_height() > 0.95


@pytest.mark.parametrize(
    "draw",
    [
        lambda x: plots.contours(CHAPTER_3, (-4, 6), (-8, 12)),
        lambda x: plots.contours(CHAPTER_3.log_density, (-4, 6), (-8, 12)),
        lambda x: plots.contours(OnePoint(), (-4, 6), (-8, 12)),
        lambda x: plots.contours(
            mc.Model(
                lambda b, a: -((a - 1) ** 2 + (b - a - 1) ** 2 / 3) / 2,
                {"a": 0, "b": 0},
            ),
            (-4, 6),
            (-8, 12),
        ),
        lambda x: plots.density_contours(*x.T),
    ],
)
def test_contours_enclose_their_shares(draw):
    x, shares = CHAPTER_3.draw(20_000, 1), np.array([0.99, 0.95, 0.5])
    rings = draw(x).collections[0].get_paths()
    inside = [
        np.any([Path(p).contains_points(x) for p in ring.to_polygons()], axis=0).mean()
        for ring in rings
    ]
    assert np.all(abs(inside - shares) < 5 * np.sqrt(shares * (1 - shares) / len(x)))


def test_contours_need_two_parameters():
    with pytest.raises(ValueError, match="3 parameter.*density_contours"):
        plots.contours(mc.Model(lambda v: 0, {"v": [0, 0, 0]}), (0, 1), (0, 1))


def shown(ax):
    """The coordinates of everything that is drawn, and the labels."""
    lines = [line.get_xydata().tolist() for line in ax.lines]
    boxes = [patch.get_window_extent().bounds for patch in ax.patches]
    return lines, boxes, ax.get_xlabel(), ax.get_ylabel()


@pytest.mark.parametrize(
    "draw",
    [
        plots.trace,
        plots.histogram,
        plots.autocorrelation,
        plots.rank,
        lambda x, name: plots.qq(x, name, exact=stats.norm(2, 2)),
        lambda x, name: plots.energy(x),
    ],
)
def test_a_plot_of_a_labelled_container_is_that_of_the_run(draw):
    data = RUN.to_arviz()
    frame = data.posterior.to_dataset() if hasattr(data, "children") else data.posterior
    frame = frame.to_dataframe().assign(energy__=RUN.stats["energy"].ravel())
    for held in (data, frame.sample(frac=1, random_state=1)):
        assert shown(draw(held, "x2")) == shown(draw(RUN, "x2"))


def test_plots_use_the_labels_of_chains_and_parameters():
    frame = pd.DataFrame({".chain": np.repeat([1, 2, 3, 4], 200), "b": RUN["x2"].flat})
    assert plots.trace(frame).lines[0].get_label() == "chain 1"
    assert plots.rank(frame).get_yticklabels()[3].get_text() == "4"
    for held, label in [(frame, "b"), (RUN["x2"], "x"), (RUN.draws, "parameter 1")]:
        left = plots.overview(held)[-1, 0]
        assert left.get_ylabel() == label
        assert np.array_equal(left.lines[3].get_ydata(), RUN["x2"][3])
    with pytest.raises(KeyError, match="'a'.*'b'"):
        plots.trace(frame, "a")
    with pytest.raises(ValueError, match="pick one parameter"):
        plots.trace(RUN.draws)


def test_a_name_that_is_not_mathematics_is_shown_as_it_is():
    run = replace(RUN, names=["$a_$", r"$\theta_1$"])
    target = mc.Target(CHAPTER_3.log_density, names=run.names, vectorized=True)
    figure, axes = plt.subplots(3, 3)
    run_axes, others = axes[:2, :2], [*axes[:, 2], axes[2, 0]]
    plots.overview(run, ax=run_axes)
    plots.rank(run, ax=others[0])
    plots.autocorrelation(run, max_lag=2, ax=others[1])
    plots.qq(run, exact=stats.norm(), ax=others[2])
    plots.contours(target, (-3, 5), (-5, 9), ax=others[3])
    figure.canvas.draw()
    plain, typeset = (ax.yaxis.label for ax in run_axes[:, 0])
    assert plain.get_text() == "$a_$" and not plain.get_parse_math()
    assert typeset.get_text() == r"$\theta_1$" and typeset.get_parse_math()


def test_the_overview_shows_the_parameters_that_are_named():
    draws = np.random.default_rng(1).normal(size=(2, 20, 12))
    model = mc.Model(lambda m, v: 0, {"m": np.zeros((2, 5)), "v": [0, 0]})
    run = mc.Run(draws, list(model.names), {}, draws[:, -1], shapes=model.shapes)
    axes = run.plot(["v", "m[1, 0]"])
    assert [ax.get_ylabel() for ax in axes[:, 0]] == ["v[0]", "v[1]", "m[1, 0]"]
    assert np.array_equal(axes[2, 0].lines[1].get_ydata(), draws[1, :, 5])
    assert run.plot()[0, 0].figure.get_suptitle() == "The first 10 of 12 parameters"
    with pytest.raises(KeyError, match=r"'v' has elements.*'v\[1\]'"):
        plots.trace(run, "v")


def test_a_histogram_leaves_out_what_is_not_finite():
    with pytest.warns(mc.SamplingWarning, match="Draws of a that are NaN"):
        ax = plots.histogram([0, 1, np.nan, 1, 1, np.inf], "a", bins=2)
    assert ax.patches[0].get_data().values.tolist() == [0.5, 1.5]
