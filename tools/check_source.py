"""Run mypy and the import-direction check on the package as a wheel lays it out.

Neither follows the mapping of flows/ and tasks/ into the package in an editable install.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    config, scripts = str(ROOT / "pyproject.toml"), Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(ROOT / "outagebook", Path(folder, "outagebook"))
        for name in ("flows", "tasks"):
            shutil.copytree(ROOT / name, package / name)
        cache = str(ROOT / ".mypy_cache")
        commands = [
            [
                str(scripts / "mypy"),
                "--config-file",
                config,
                "--cache-dir",
                cache,
                "-p",
                "outagebook",
            ],
            [str(scripts / "lint-imports"), config, "--no-cache"],
        ]
        environment = {**os.environ, "PYTHONPATH": folder}
        return max(subprocess.call(command, cwd=folder, env=environment) for command in commands)


if __name__ == "__main__":
    sys.exit(main())
