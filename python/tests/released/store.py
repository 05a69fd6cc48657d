"""Finds what is stored of each release."""

import json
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

    def document(self) -> Any:
        """The result, with its paths made absolute again."""
        document = read(self.result)
        for section in document["settings"].values():
            if "file" in section:
                section["file"] = str((self.result.parent / section["file"]).resolve())
        return document

    def __str__(self) -> str:
        return f"{self.folder.name}/{self.name}"


def read(path: Path) -> Any:
    return json.loads(path.read_bytes())


def folders() -> list[Path]:
    """One for each format, oldest first."""
    return sorted(ROOT.glob("format-*"), key=lambda folder: int(folder.name.removeprefix("format-")))


def cases() -> list[Case]:
    configs = [config for folder in folders() for config in sorted(folder.glob("*/*.toml"))]
    return [Case(config.parents[1], f"{config.parent.name}/{config.stem}") for config in configs]
