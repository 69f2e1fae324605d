"""The wheels that `make wheels` left in the folder named by WHEELS. `make test-wheels` runs these."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from conftest import ROOT, SAMPLE, run

pytestmark = pytest.mark.wheels


def wheel(architecture):
    (path,) = Path(os.environ["WHEELS"]).resolve().glob(f"scipcc-*-py3-none-manylinux_2_28_{architecture}.whl")
    return path


def test_x86_64_needs_no_compiler(newcomer, optimum):
    programs = newcomer.folder / "venv" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    newcomer.env["PATH"] = str(programs)
    assert not any(shutil.which(name, path=newcomer.env["PATH"]) for name in ("go", "cc", "gcc", "clang", "zig"))
    newcomer.run("pip", "install", "--quiet", "--only-binary", ":all:", f"{wheel('x86_64')}[cvxpy]")
    assert json.loads(newcomer.run("scipcc", "--json", SAMPLE))["objective"] == pytest.approx(optimum, rel=1e-9)
    for example in ("fair_division.py", "sensors.py"):
        assert newcomer.run("python", ROOT / "examples" / example).splitlines()[-1].startswith("optimal: ")


def test_aarch64_solves_the_samples_under_qemu(tmp_path, scipcc):
    platform = ["--platform", "manylinux_2_28_aarch64", "--python-version", "3.12", "--only-binary", ":all:"]
    run(sys.executable, "-m", "pip", "download", "--no-deps", *platform, "--dest", tmp_path, "pyscipopt==6.3.0")
    for archive in (wheel("aarch64"), *tmp_path.glob("*.whl")):
        with zipfile.ZipFile(archive) as files:
            files.extractall(tmp_path)
    program = tmp_path / "scipcc" / "native" / "scipcc"
    program.chmod(0o755)
    settings = {"SCIPCC_LIBSCIP": str(next(tmp_path.glob("pyscipopt.libs/libscip-*")))}
    for sample in (*SAMPLE.parent.glob("*.cip"), *SAMPLE.parent.glob("*.csv")):
        emulated = json.loads(run("qemu-aarch64", program, "--json", sample, env=os.environ | settings))
        native = json.loads(run(scipcc, "--json", sample))
        assert (emulated["status"], emulated["terms"]) == ("optimal", native["terms"])
        assert emulated["objective"] == pytest.approx(native["objective"], rel=1e-9)
