"""Finds what is stored of each release."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3] / "tests" / "released"


@dataclass(frozen=True)
class Case:
    """A config or model file of a release, named like `configs/isochrone`, and the result that the release gave."""

    folder: Path
    name: str

    @property
    def config(self) -> Path:
        return self.folder / f"{self.name}.toml"

    @property
    def result(self) -> Path:
        return self.folder / "results" / f"{self.name}.json"

    def document(self, within: Path | None = None) -> Any:
        """The result, with its paths made absolute again. They lead into its own folder, or into `within`."""
        document, base = read(self.result), Case(within or self.folder, self.name).result.parent
        for section in document["settings"].values():
            if "file" in section:
                section["file"] = str((base / section["file"]).resolve())
        return document

    def inputs(self) -> tuple[bytes, ...]:
        """The bytes of the config, and of every file that it reads."""
        return _with_named_files(self.config)

    def __str__(self) -> str:
        return f"{self.folder.name}/{self.name}"


def _with_named_files(path: Path) -> tuple[bytes, ...]:
    text = path.read_bytes()
    names = re.findall(rb'^(?:extends|file) = "(.*?)"', text, re.MULTILINE)
    return (text, *(part for name in names for part in _with_named_files(path.parent / name.decode())))


def read(path: Path) -> Any:
    return json.loads(path.read_bytes())


def folders() -> list[Path]:
    """One for each release, oldest first."""
    return sorted(ROOT.glob("format-*"), key=lambda folder: [int(part) for part in re.findall(r"\d+", folder.name)])


def sweeps(folder: Path) -> dict[str, str]:
    """The `--out` folders of the sweeps that a release stored, each with its config."""
    return dict(read(folder / "release.json")["sweeps"])


def cases() -> list[Case]:
    configs = [config for folder in folders() for config in sorted(folder.glob("*/*.toml"))]
    return [Case(config.parents[1], f"{config.parent.name}/{config.stem}") for config in configs]


def runs() -> list[list[Case]]:
    """The cases, grouped by their inputs. A config that several releases stored unchanged needs only one run."""
    groups: dict[tuple[str, tuple[bytes, ...]], list[Case]] = {}
    for case in cases():
        groups.setdefault((case.name, case.inputs()), []).append(case)
    return list(groups.values())
