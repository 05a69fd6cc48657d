#!/usr/bin/env python3
"""Fails unless the README and the manifests promise one version of Rust, and no locked dependency needs a later one.

Clippy holds the project's own use of the standard library to the version in the manifests.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def numbers(version: str) -> list[int]:
    """Three numbers, so that 1.89 and 1.89.0 are equal."""
    return [int(part) for part in f"{version}.0.0".split(".")[:3]]


def main() -> None:
    promise = re.search(r"Rust toolchain \(([\d.]+) or later\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    if promise is None:
        sys.exit('README.md no longer says "Rust toolchain (VERSION or later)"')
    promised = promise[1]
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version", "1"]
    metadata = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)

    problems = []
    for package in metadata["packages"]:
        name, needed = f"{package['name']} {package['version']}", package["rust_version"]
        if package["id"] in metadata["workspace_members"]:
            if needed is None or numbers(needed) != numbers(promised):
                problems.append(f"{name} has the rust-version {needed}")
        elif needed is not None and numbers(needed) > numbers(promised):
            problems.append(f"{name} needs Rust {needed}; lock an older release with `cargo update --precise`")
    if problems:
        sys.exit("\n  ".join([f"The README promises Rust {promised}, but:", *problems]))
    print(f"None of the {len(metadata['packages'])} packages needs a later Rust than {promised}.")


if __name__ == "__main__":
    main()
