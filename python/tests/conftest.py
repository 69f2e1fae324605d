import importlib
import importlib.metadata
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "instances" / "wta-20x30.cip"


def run(*command, **options):
    result = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, timeout=480, check=False, **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


class Newcomer:
    """Runs commands outside the checkout, with an empty home directory and no SCIP settings."""

    def __init__(self, folder):
        self.folder = folder
        dropped = ("SCIP", "XDG_", "VIRTUAL_ENV", "CONDA_", "PYTHONPATH")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        self.env["HOME"] = str(folder)
        # pip's configuration may live in the real home directory.
        for line in run(sys.executable, "-m", "pip", "config", "list").splitlines():
            name, value = line.split("=", 1)
            if name.startswith("global."):
                self.env.setdefault("PIP_" + name.removeprefix("global.").upper().replace("-", "_"), value.strip("'"))
        self.env["PATH"] = str(Path(sys.executable).parent) + os.pathsep + self.env["PATH"]

    def run(self, *command):
        return run(*command, cwd=self.folder, env=self.env)


@pytest.fixture
def newcomer(tmp_path_factory):
    return Newcomer(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="session")
def scipcc():
    return ROOT / "bin" / "scipcc"


@pytest.fixture(scope="session")
def optimum(scipcc):
    return json.loads(run(scipcc, "--json", "-s", "combination", SAMPLE))["objective"]


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    """A fresh virtual environment, with the working tree installed from a git URL, and the NumPy and PySCIPOpt of this one."""
    folder = tmp_path_factory.mktemp("python")
    clone = folder / "clone"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "bin", "build", "dist"))
    run("git", "init", "-q", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "Test", cwd=clone)
    run(sys.executable, "-m", "venv", folder / "venv")
    pins = [f"{name}=={importlib.metadata.version(name)}" for name in ("numpy", "pyscipopt")]
    run(folder / "venv" / "bin" / "pip", "install", "--quiet", f"git+file://{clone}", *pins)
    return folder / "venv" / "bin"


@pytest.fixture(scope="session")
def site_packages(environment, tmp_path_factory):
    """A folder from which this Python can import the installed package, and nothing else."""
    folder = tmp_path_factory.mktemp("packages")
    (folder / "scipcc").symlink_to(next(environment.parent.glob("lib/*/site-packages/scipcc")))
    return folder


@pytest.fixture(scope="session")
def package(site_packages):
    sys.path.insert(0, str(site_packages))
    return importlib.import_module("scipcc")


@pytest.fixture(scope="session")
def cvxpy_route(package):
    importlib.import_module("scipcc.cvxpy")


@pytest.fixture(scope="session")
def linopy_route(package):
    importlib.import_module("scipcc.linopy")


class Assignment:
    """A weapon-target model that is small enough to enumerate."""

    value = (9.0, 5.0, 7.0)
    stock = (2, 1, 2, 1)
    kill = ((0.3, 0.6, 0.45), (0.8, 0.5, 0.2), (0.35, 0.25, 0.7), (0.55, 0.65, 0.4))

    def optimum(self):
        weapons = [i for i, count in enumerate(self.stock) for _ in range(count)]
        return min(
            sum(
                value * math.prod(1 - self.kill[i][j] for i, target in zip(weapons, choice, strict=True) if target == j)
                for j, value in enumerate(self.value)
            )
            for choice in itertools.product(range(len(self.value)), repeat=len(weapons))
        )
