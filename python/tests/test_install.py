"""Each way to install, used by a newcomer."""

import json
import os
import subprocess
import tarfile
from pathlib import Path

import pytest
from conftest import ROOT, SAMPLE, run


def require_solves(newcomer, program, sample, optimum):
    result = json.loads(newcomer.run(program, "--json", sample))
    assert (result["status"], result["terms"]) == ("optimal", 30)
    assert result["objective"] == pytest.approx(optimum, rel=1e-9)
    assert sum(result["cuts"].values()) > 0


def test_go_install_and_setup(newcomer, tmp_path, optimum):
    run("go", "install", "-trimpath", "./cmd/scipcc", cwd=ROOT, env={**os.environ, "GOBIN": str(tmp_path)})
    program = tmp_path / "scipcc"
    before = subprocess.run([program, SAMPLE], env=newcomer.env, capture_output=True, text=True, check=False)
    if before.returncode != 0:  # this machine may have a system-wide SCIP
        assert before.returncode == 1 and "scipcc setup" in before.stderr
    newcomer.run(program, "setup")
    assert newcomer.run(program, "--version").startswith("SCIP version 10.")
    require_solves(newcomer, program, SAMPLE, optimum)


def test_release_archive_and_cmake_package(newcomer, tmp_path, optimum):
    run("make", "dist", f"DIST={tmp_path}", cwd=ROOT)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        assert not any("libscip." in name or "libscip-" in name for name in archive.getnames())
        archive.extractall(newcomer.folder / "any where", filter="data")
    release = next((newcomer.folder / "any where").iterdir())
    program, sample = release / "bin" / "scipcc", release / "instances" / SAMPLE.name
    newcomer.run(program, "setup")
    require_solves(newcomer, program, sample, optimum)
    newcomer.run(program, "-q", "-s", release / "settings" / "two-phase.set", sample)

    library = newcomer.run(program, "setup", "--if-missing").removeprefix("Using ").strip()
    settings = [f"-DCMAKE_PREFIX_PATH={release}", f"-DSCIP_LIBRARY={library}"]
    newcomer.run("cmake", "-S", release / "example", "-B", "build", *settings)
    newcomer.run("cmake", "--build", "build")
    log = newcomer.run(newcomer.folder / "build" / "example", sample)
    assert "optimal solution found" in log and sum(json.loads(log.splitlines()[-1])["cuts"].values()) > 0
    newcomer.run("c++", "-fsyntax-only", "-Wall", "-Werror", "-x", "c++", release / "include" / "scipcc.h")


def test_pip_gives_the_command(newcomer, environment, optimum):
    require_solves(newcomer, environment / "scipcc", SAMPLE, optimum)
    assert list(environment.parent.glob("lib/*/site-packages/scipcc/py.typed"))


SCENARIOS = """solve_again threads interrupt lazy_constraints copies partial_start users_heuristic concurrent fork misuse
    unchecked_row warm_start counting parameters_stay_the_users"""


@pytest.mark.parametrize("scenario", SCENARIOS.split())
def test_pyscipopt(newcomer, environment, scenario, optimum):
    script = Path(__file__).with_name("pyscipopt_scenarios.py")
    assert newcomer.run(environment / "python", script, scenario, SAMPLE, optimum).endswith("done\n")


def test_the_command_starts_on_the_oldest_pyscipopt(newcomer, environment, optimum):
    older = newcomer.folder / "older"
    newcomer.run(environment / "pip", "install", "--quiet", "--no-deps", "--target", older, "pyscipopt==6.0.0")
    newcomer.env["PYTHONPATH"] = str(older)
    require_solves(newcomer, environment / "scipcc", SAMPLE, optimum)
