"""Builds the Go program and library into the wheel. GOOS, GOARCH, CC and SCIPCC_PLATFORM make one for another platform."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GoBuild(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building scipcc needs Go 1.26 or later (https://go.dev/dl/) and a C compiler")
        self.scratch = tempfile.TemporaryDirectory()
        platform = os.environ.get("SCIPCC_PLATFORM") or sysconfig.get_platform().replace("-", "_").replace(".", "_")
        is_windows = platform.startswith("win")
        for name, arguments in (
            ("scipcc.exe" if is_windows else "scipcc", ["./cmd/scipcc"]),
            ("libscipcc.dll" if is_windows else "libscipcc.so", ["-buildmode=c-shared", "./cmd/libscipcc"]),
        ):
            built = Path(self.scratch.name, name)
            subprocess.run(
                ["go", "build", "-trimpath", "-ldflags=-s", "-o", built, *arguments], cwd=self.root, check=True
            )
            build_data["force_include"][str(built)] = f"scipcc/native/{name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
