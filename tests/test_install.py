"""The package on its own: installed outside the checkout, and light to import."""

import re
import shutil
import subprocess
import sys

import pytest

from publish import BOOK, ROOT
from publish.notebooks import notebooks, student_copy, write_zip
from tests.pages import CHAPTERS, NOTEBOOKS

USE = """
import ipywidgets as widgets
import mcmc_course as mc
from mcmc_course import course, labs

assert "site-packages" in mc.__file__
course.setup()
run = mc.sample(mc.Metropolis(lambda x: -x * x / 2), 0.0, 2000, seed=1, n_jobs=2)
course.assert_mean(run, 0)
run.summary(), run.plot(), run.to_arviz().to_netcdf("run.nc")
lab = labs.lab(top=widgets.IntSlider(1, min=1, max=2))(
    lambda top: [labs.trace(run, ylim=(-top, top))]
)
assert "mcmcLabs" in lab.to_html()
assert "application/vnd.jupyter.widget-view+json" in lab._repr_mimebundle_()
"""


def call(*command, cwd):
    subprocess.run(command, cwd=cwd, check=True)


def test_importing_it_loads_nothing_heavy():
    heavy = {"matplotlib", "pandas", "arviz", "ipywidgets", "joblib", "IPython"}
    code = f"import sys, mcmc_course; assert not {heavy} & set(sys.modules)"
    call(sys.executable, "-c", code, cwd=ROOT)


@pytest.mark.full
def test_the_zip_and_a_git_url_each_install_and_run(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    shutil.copy(ROOT / "requirements.txt", tmp_path)  # pip splits this path at spaces
    monkeypatch.setenv("PIP_CONSTRAINT", str(tmp_path / "requirements.txt"))
    write_zip(notebooks(BOOK), tmp_path / "course.zip")
    shutil.unpack_archive(tmp_path / "course.zip", tmp_path / "my downloads")
    folder = tmp_path / "my downloads" / "course"
    python = folder / ".venv" / "bin" / "python"

    # With --version, JupyterLab starts and stops.
    call(sys.executable, folder / "start.py", "--version", cwd=tmp_path)
    call(python, "-c", USE, cwd=tmp_path)
    call(python, "-m", "jupyter", "execute", f"{CHAPTERS[0]}.ipynb", cwd=folder)

    # That is also all that the other chapters need.
    code = "\n".join(
        cell.source
        for name in NOTEBOOKS
        for cell in student_copy(BOOK / f"{name}.ipynb").cells
        if cell.cell_type == "code"
    )
    imported = set(re.findall(r"^(?:import|from) ([\w.]+)", code, re.MULTILINE))
    assert "numpy" in imported
    call(python, "-c", f"import {', '.join(imported)}", cwd=tmp_path)

    source = tmp_path / "source"
    shutil.copytree(ROOT / "mcmc_course", source / "mcmc_course")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call("git", *command, cwd=source)
    pip = [python, "-m", "pip", "--quiet"]
    call(*pip, "uninstall", "--yes", "mcmc-course", cwd=tmp_path)
    call(*pip, "install", f"git+{source.as_uri()}", cwd=tmp_path)
    call(python, "-c", USE, cwd=tmp_path)


@pytest.mark.parametrize(
    "path",
    [
        ROOT / "README.md",
        ROOT / "docs" / "adding-a-sampler.md",
        BOOK / "api.md",
        BOOK / "instructors.md",
    ],
)
def test_the_examples_in_the_docs_run(path, tmp_path):
    examples = re.findall("```python\n(.*?)```", path.read_text("utf-8"), re.DOTALL)
    assert examples
    call(
        sys.executable,
        "-W",
        "error::UserWarning",
        "-c",
        "".join(examples),
        cwd=tmp_path,
    )
