"""Makes the virtual environment if need be, and runs the product or its checks in it. Standard library only."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LISTS = {"run": ["requirements.txt"], "test": ["requirements.txt", "requirements-dev.txt"]}


def install(names: list[str]) -> None:
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    for name in names:
        stamp, digest = VENV / f"{name}.installed", hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != digest:
            print(f"Installing {name} into {VENV}", file=sys.stderr, flush=True)
            command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", ROOT / name]
            subprocess.run(command, check=True, stdout=sys.stderr)
            stamp.write_text(digest)


def run(arguments: list[str]) -> int:
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command = [str(PYTHON), "-m", "rulecurve", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # signals then reach the product itself
    with subprocess.Popen(command) as product:
        try:
            return product.wait()
        except KeyboardInterrupt:
            return product.wait()


def test(arguments: list[str]) -> int:
    checks = [
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "."],
        [PYTHON, "-m", "mypy"],
        [PYTHON.with_name("lint-imports")],
        [
            PYTHON,
            "-c",
            "from rulecurve.worker.warm_up import warm_up; warm_up()",
        ],  # once, and not in each test process
        [PYTHON, "-m", "pytest", "-q", "-n", "2", *arguments],
    ]
    return max(abs(subprocess.run(check, cwd=ROOT).returncode) for check in checks)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("RuleCurve needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in LISTS:
        sys.exit("usage: bootstrap.py run|test [arguments]")
    try:
        install(LISTS[sys.argv[1]])
    except subprocess.CalledProcessError:
        sys.exit("The packages could not be installed; the messages above say why.")
    sys.exit({"run": run, "test": test}[sys.argv[1]](sys.argv[2:]))
