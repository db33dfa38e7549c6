"""Completion and help."""

import pytest

SPY = """class Spy:
    @property
    def seen(self): raise SystemExit
    def __getattr__(self, name): raise SystemExit
    def __dir__(self): raise SystemExit
spy = Spy()"""


def labels(page, code, **options):
    return {one["label"] for one in page.assist("complete", "scratch", code, **options)}


@pytest.mark.parametrize(
    "code, some, none",
    [
        ("x = np.lin|\ny = 1", {"linspace", "linalg"}, {"print"}),
        ("np.random.", {"default_rng"}, set()),
        ("mc.", {"sample", "Metropolis"}, {"engine"}),
        ("def step(x, rng):\n    return rng.", {"normal"}, set()),
        ("mine = 1\nsca", {"scale", "mine", "print", "for"}, {"sca", "check_step"}),
        ("mc.sample(target, dr", {"draws=", "seed="}, set()),
        ("print(1).", set(), {"print"}),
    ],
)
def test_completion_needs_no_run(page, code, some, none):
    found = labels(page, code)
    assert some <= found and not none & found


def test_an_object_is_known_once_its_cell_has_run(page):
    page.edit("aside", "unmade = target")
    assert "Run the cell that makes it" in page.assist("help", "scratch", "unmade")
    page.run("aside")
    assert "log_density" in labels(page, "unmade.")
    assert page.assist("help", "scratch", "unmade.draw(").startswith("unmade.draw(n")


@pytest.mark.parametrize(
    "code, start, within",
    [
        ("mc.sam|ple(1)", "mc.sample(sampler, ", "Args:"),
        ("np.linspace(0, len('('), ", "np.linspace(start, stop", "evenly spaced"),
        ("np.linspace(0, scale|)", "np.linspace(start, stop", "evenly spaced"),
        ("rng.normal(", "rng.normal(", "Gaussian"),
        ("def f(a, b=2):\n    'Adds.'\nif f(", "f(a, b=2)", "Adds."),
        ("", "Put the cursor on a name", ""),
    ],
)
def test_help_gives_the_signature_and_docstring(page, code, start, within):
    text = page.assist("help", "scratch", code)
    assert text.startswith(start) and within in text


def test_none_of_the_readers_code_runs(kernel, page):
    page.run("aside", SPY)
    assert labels(page, "spy.") == {"seen"}
    for code in ("spy.seen.", "spy.other.", "spy.seen(", "spy", "exit()."):
        page.assist("complete", "scratch", code)
        assert page.assist("help", "scratch", code)
    assert not labels(page, "import wave\nwave.", explicit=False)
    assert kernel("loaded", "wave")[0] == []
    assert "open" in labels(page, "import wave\nwave.")
