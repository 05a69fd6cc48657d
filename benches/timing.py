"""Runs the program and NumPy as whole processes, and prints the rows of tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("CARGO_TARGET_DIR", "target")) / "release" / "kalnajs"


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: bytes

    def json(self) -> Any:
        return json.loads(self.output)


def run(
    job: str,
    threads: int | None = None,
    program: Path = PROGRAM,
    configs: Path = Path("configs"),
    may_fall_short: bool = False,
) -> Run:
    """One whole process. A job is a command, the name of a bundled config, and any keys to set."""
    command, config, *keys = job.split()
    arguments = [str(program), command, f"{configs}/{config}.toml", "--json", "--quiet"]
    arguments += [f"--set={key}" for key in keys] + ([f"--threads={threads}"] if threads else [])
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(arguments, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode and not (may_fall_short and process.returncode == 3):
            raise SystemExit(f"`{job}` exited with {process.returncode}")
        output.seek(0)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, output.read())


def typical(job: str, repeats: int = 5, threads: int | None = None) -> Run:
    return sorted((run(job, threads) for _ in range(repeats)), key=lambda r: r.seconds)[repeats // 2]


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def row(*cells: str, holds: bool = True) -> bool:
    print("| " + " | ".join(cells) + " |" + ("" if holds else "  MISSED"), flush=True)
    return holds


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def numpy_seconds(case: str) -> float:
    return float(json.loads(python("benches/numpy_baseline.py", case))["seconds"])


def last_release() -> Path:
    """The folder of the files that the last release stored."""
    folders = Path("tests/released").glob("format-*")
    return max(folders, key=lambda folder: [int(part) for part in folder.name.removeprefix("format-").split(".")])


def released(stored: Path) -> Path:
    """The program of the release whose files are `stored` there. It is built from git unless a variable gives it."""
    given = os.environ.get("KALNAJS_RELEASE_PROGRAM")
    build = ["scripts/build-release", json.loads((stored / "release.json").read_bytes())["commit"]]
    return Path(given or subprocess.run(build, check=True, stdout=subprocess.PIPE, text=True).stdout.strip())
