"""The Windows wheel, in a Windows Python under Wine. `make test-wheels` runs these."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT, SAMPLE, run
from test_examples import ANSWERS

pytestmark = pytest.mark.wheels

FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", "3.12", "--only-binary", ":all:"]
# Go needs this function, which Wine 8 lacks.
RANDOM_BYTES = """
unsigned char SystemFunction036(void*, unsigned long);
__declspec(dllexport) int ProcessPrng(void* buffer, unsigned long long size) { return SystemFunction036(buffer, size); }
"""
HARD = ["-s", "paper-oa+no-general-cuts", "hard.csv"]


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


class Windows:
    """Every folder has a space and letters from two code pages in its name."""

    def __init__(self, root):
        self.folder = root / "Zoë Ωmega"
        self.home = self.folder / "python"
        self.program = self.home / "Lib/site-packages/scipcc/native/scipcc.exe"
        self.launcher = self.home / "Scripts/scipcc.exe"
        self.python = self.home / "python.exe"
        self.env = {
            name: value for name, value in os.environ.items() if not name.startswith(("SCIP", "PYTHON", "PIP_"))
        }
        self.env |= {"WINEPREFIX": str(root / "wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8", "PYTHONUTF8": "1"}
        self.env["WINEPATH"] = ";".join(on_drive(self.home / part) for part in ("", "Library/bin"))
        self.folder.mkdir()

    def install(self, wheel):
        staging, system = self.folder.parent / "python", Path(self.env["WINEPREFIX"], "drive_c/windows/system32")
        run("micromamba", "create", "-qyp", staging, "--platform", "win-64", "-c", "conda-forge", "python=3.12")
        shutil.rmtree(staging / "lib", ignore_errors=True)  # it would hide Lib
        staging.rename(self.home)
        packages = ["pip", "pyscipopt==6.3.0", "cvxpy>=1.9,<2", "pyomo>=6.10,<7"]
        run(
            sys.executable, "-m", "pip", "install", "-q", *FOR_WINDOWS, "-t", self.home / "Lib/site-packages", *packages
        )

        Path(self.env["WINEPREFIX"]).mkdir()
        for command in (["wineserver", "-p900"], ["wineboot", "--init"]):  # which would hold a pipe open
            subprocess.run(command, env=self.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        (self.folder / "random.c").write_text(RANDOM_BYTES)
        compiler = [Path(os.environ["ZIG"]), "cc", "-target", "x86_64-windows-gnu", "-shared"]
        run(*compiler, self.folder / "random.c", "-ladvapi32", "-o", system / "bcryptprimitives.dll")
        (system / "ucrtbase.dll").unlink()
        shutil.copy(self.home / "ucrtbase.dll", system)  # Microsoft's own C runtime, in the place of Wine's
        # pip hangs in Wine's WMI, and its desktop would hold a pipe open.
        self.env["WINEDLLOVERRIDES"] = "ucrtbase=n,b;winedbg.exe=d;wbemprox=d;explorer.exe=d"
        (self.folder / "temp").mkdir()
        for name in ("TEMP", "TMP"):
            self.run("reg", "add", r"HKCU\Environment", "/f", "/v", name, "/d", on_drive(self.folder / "temp"))
        self.run(self.python, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", on_drive(wheel))

    def start(self, *command, **settings):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        arguments = ["timeout", "--foreground", "600", "wine", *map(str, command)]
        return subprocess.Popen(arguments, cwd=self.folder, env=self.env | settings, errors="replace", **pipes)

    def run(self, *command, status=0, **settings):
        process = self.start(*command, **settings)
        output, _ = process.communicate()
        assert process.returncode == status, output
        return output

    def interrupt(self, marker, *command, **settings):
        """Wine turns SIGINT into Ctrl-C."""
        process = self.start(*command, **settings)
        assert any(marker in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
        assert process.returncode == 0, output
        return output

    def scip(self):
        return {"SCIPCC_LIBSCIP": on_drive(next(self.home.glob("Lib/site-packages/pyscipopt.libs/libscip-*")))}


@pytest.fixture(scope="module")
def windows(tmp_path_factory, scipcc):
    machine = Windows(tmp_path_factory.mktemp("windows"))
    (wheel,) = Path(os.environ["WHEELS"]).resolve().glob("scipcc-*-py3-none-win_amd64.whl")
    machine.install(wheel)
    # PySCIPOpt itself cannot read from a folder with such a name.
    for path in (machine.folder / "hard.csv", machine.folder.parent / "hard.cip"):
        run(scipcc, "generate", "wta", "-n", 75, "-m", 100, "-o", path)
    yield machine
    subprocess.run(["wineserver", "--kill"], env=machine.env, check=False)


def test_the_model_in_the_readme(windows):
    program = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    (windows.folder / "readme.py").write_text(program)
    log = windows.run(windows.python, "readme.py")
    assert "optimal solution found" in log and "+1.204106" in log


@pytest.mark.parametrize("name", ["wildfires.py", "sensors.py", "campaigns.py"])
def test_example(windows, name):
    last = windows.run(windows.python, on_drive(ROOT / "examples" / name)).splitlines()[-1]
    assert last.startswith("optimal: ") and ANSWERS[name] in last.split()


def test_the_samples(windows, scipcc):
    for sample in (*SAMPLE.parent.glob("*.cip"), *SAMPLE.parent.glob("*.csv")):
        copy = shutil.copy(sample, windows.folder)
        there = json.loads(windows.run(windows.launcher, "--json", on_drive(copy)))
        here = json.loads(run(scipcc, "--json", sample))
        assert (there["status"], there["terms"]) == ("optimal", here["terms"])
        assert there["objective"] == pytest.approx(here["objective"], rel=1e-9)
        assert there["solve_time"] % 1 != 0


def test_files_are_written_whole_or_not_at_all(windows):
    solution, log, model = (windows.folder / name for name in ("é ω.sol", "é ω.log", "é ω.nl"))
    solution.write_text("older")
    (windows.folder / "bad é.cip").write_text("VARIABLES\n  [whole] <x>\n")
    assert "bad é.cip" in windows.run(windows.launcher, "--solution", on_drive(solution), "bad é.cip", status=1)
    assert solution.read_text() == "older"
    windows.run(windows.launcher, "--write", on_drive(model), on_drive(SAMPLE))
    windows.run(windows.launcher, "--solution", on_drive(solution), "-l", on_drive(log), on_drive(model))
    assert "optimal solution found" in solution.read_text() and "scipcc: recognised" in log.read_text()
    assert "feasible solution given" in windows.run(windows.launcher, "--start", solution.name, model.name)
    assert not list(windows.folder.glob(".scipcc-*"))


def test_compare_has_times_and_memory(windows):
    windows.run(windows.launcher, "compare", on_drive(SAMPLE), "--results", "runs é.jsonl", "-o", "report é.html")
    runs = [json.loads(line) for line in (windows.folder / "runs é.jsonl").read_text().splitlines()]
    assert [record["status"] for record in runs] == ["optimal"] * 2
    assert all(record["peak_memory_mb"] > 10 and record["solve_time"] > 0 for record in runs)
    assert "Bounds over time" in (windows.folder / "report é.html").read_text()
    limited = ["--no-baseline", "--memory-limit", 20, "--format", "runs", "--time-limit", 60]
    assert "memory_limit" in windows.run(windows.launcher, "compare", *limited, *HARD)


def test_a_time_limit(windows):
    assert json.loads(windows.run(windows.launcher, "--json", "--time-limit", 2, *HARD))["status"] == "time_limit"


def test_ctrl_c_keeps_the_best_solution(windows):
    windows.interrupt("primalbound", windows.program, "--solution", "stopped.sol", *HARD, **windows.scip())
    assert "user interrupt" in (windows.folder / "stopped.sol").read_text()


def test_ctrl_c_in_python(windows):
    (windows.folder / "long.py").write_text(
        "import pyscipopt, scipcc\n"
        "model = pyscipopt.Model()\n"
        "scipcc.include(model)\n"
        "model.readParams(r'" + on_drive(ROOT / "settings/paper-oa.set") + "')\n"
        f"model.readProblem(r'{on_drive(windows.folder.parent)}/hard.cip')\n"
        "model.optimize()\n"
        "print(model.getStatus())\n"
    )
    assert windows.interrupt("primalbound", windows.python, "long.py").split()[-1] == "userinterrupt"


def test_setup_gets_scip(windows):
    assert "scipcc setup" in windows.run(windows.program, "--version", status=1)
    run(sys.executable, "-m", "pip", "download", "--no-deps", *FOR_WINDOWS, "-d", windows.folder, "pyscipopt==6.3.0")
    windows.run(windows.program, "setup", PIP_NO_INDEX="1", PIP_FIND_LINKS=".")
    assert "SCIP version 10.0.2" in windows.run(windows.program, "--version")


def test_random_models(windows):
    arguments = ["-test.run", "Soak.*/default|FromArrays", "-models", 400, "-set", "limits/time=4"]
    assert "PASS" in windows.run(ROOT / "build/endtoend.test.exe", *arguments, **windows.scip())
