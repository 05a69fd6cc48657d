"""Asks a program for its commands, flags and config keys."""

import re
import subprocess
from pathlib import Path


def _flags(text: str) -> list[str]:
    """Each spelling in a help text, with `=` after one that takes a value."""
    found = re.findall(r"^ +(?:(-\w), )?(--[\w-]+)( <)?", text, re.MULTILINE)
    return [flag + ("=" if value else "") for short, long, value in found for flag in (short, long) if flag]


def commands(program: list[str]) -> dict[str, list[str]]:
    """The flags of each command. Those of the program itself are under the empty name."""

    def help_of(*command: str) -> str:
        return subprocess.run([*program, *command, "--help"], check=True, capture_output=True, encoding="utf-8").stdout

    overview = help_of()
    names = re.findall(r"^  (\S+)", overview.split("Commands:\n")[1].split("\n\n")[0], re.MULTILINE)
    return {"": _flags(overview)} | {name: _flags(help_of(name)) for name in names if name != "help"}


def config_keys(program: list[str], config: Path) -> dict[str, list[str]]:
    """Every key, with the names that it takes if it takes names. The program lists them when it refuses another."""

    def choices(assignment: str) -> list[str]:
        arguments = [*program, "model", str(config), "--set", assignment]
        refusal = subprocess.run(arguments, check=False, capture_output=True, encoding="utf-8").stderr
        found = re.search(r"unknown .*use one of (.*)", refusal)
        return found[1].split(", ") if found else []

    keys = [f"{section}.{name}" for section in choices("zzzz.zzzz=1") for name in choices(f"{section}.zzzz=1")]
    if not keys:
        raise ValueError("the program lists no keys where it refuses an unknown one")
    return {key: choices(f"{key}=zzzz") for key in keys}
