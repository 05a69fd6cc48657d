"""The Python names, commands, flags and config keys of each release are all still there."""

import re
import sys
import types

import pytest
from released import interface, python_api, store

import kalnajs

PROGRAM = [sys.executable, "-m", "kalnajs"]
every_release = pytest.mark.parametrize("folder", store.folders(), ids=lambda folder: folder.name)


@every_release
def test_the_python_api_has_no_break(folder):
    assert python_api.breaks(store.read(folder / "python-api.json"), python_api.describe(kalnajs)) == []


def test_bad_input_still_names_its_key():
    # An attribute that `__init__` sets, which a description of the class cannot see.
    assert kalnajs.InputError("too small", "model.mass").key == "model.mass"


@pytest.fixture(scope="module")
def commands():
    return interface.commands(PROGRAM)


@every_release
def test_every_command_and_flag_is_still_there(folder, commands):
    stored, new = store.read(folder / "commands.json"), commands
    assert "--set=" in stored["modes"]
    assert [(name, flag) for name, flags in stored.items() for flag in flags if flag not in new.get(name, [])] == []


@every_release
def test_every_config_key_is_used_by_a_stored_config(folder):
    # So the runs in test_released.py show that each key is still read, and still means the same.
    used = set()
    for config in folder.glob("*/*.toml"):
        sections = kalnajs.read_config(config)
        used |= {f"{section}.{name}" for section, keys in sections.items() for name in keys}
        used |= {f"model.{name}" for keys in sections["model"].get("components", []) for name in keys}
        if re.search(r"^extends =", config.read_text(encoding="utf-8"), re.MULTILINE):
            used.add("model.extends")
    assert store.read(folder / "config-keys.json").keys() - used == set()


@every_release
def test_every_name_that_a_key_took_is_still_taken(folder, tmp_path):
    choices = [(key, name) for key, names in store.read(folder / "config-keys.json").items() for name in names]
    assert ("basis.type", "bessel") in choices
    config = tmp_path / "config.toml"
    for key, name in choices:
        section, short = key.split(".")
        config.write_text(f'[{section}]\n{short} = "{name}"\n')
        assert kalnajs.read_config(config)[section][short] in (name, [name])


SOURCE = """
import dataclasses, typing
__all__ = ["Failure", "Found", "Orbit", "find"]
class Failure(ValueError): ...
class Orbit(typing.NamedTuple):
    energy: float
@dataclasses.dataclass
class Found:
    omega: complex
    @property
    def rate(self) -> float: ...
def find(model: str, l: int = 0, *, size: int | None = None) -> Found: ...
"""


def breaks_after(old, new):
    def described(source):
        module = types.ModuleType("package")
        exec(source, vars(module))
        return python_api.describe(module)

    assert old in SOURCE
    return python_api.breaks(described(SOURCE), described(SOURCE.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("find", "search", "package.find: is gone"),
        (', "find"', "", "package.__all__: lost find"),
        ("size:", "count:", "`size` can no longer be passed"),
        ("l: int = 0, *", "*, l: int = 0", "`l` can no longer be passed"),
        ("l: int = 0", "m: int = 0, l: int = 0", "`l` can no longer be passed"),
        ("l: int = 0", "l: int = 0, /", "`l` can no longer be passed"),
        ("l: int = 0", "l: int = 2", "the default of `l`"),
        ("l: int = 0", "l: int", "the default of `l`"),
        ("*, ", "*, basis: str, ", "`basis` is required"),
        ("int | None", "None", "`size` took"),
        ("-> Found", "-> Found | None", "package.find: gave"),
        ("omega", "frequency", "package.Found.omega: is gone"),
        ("omega: complex", "omega: str", "package.Found.omega: gave"),
        ("    @property\n", "", "package.Found.rate: was attribute"),
        ("energy: float", "energy: float\n    action: float", "package.Orbit._fields"),
        ("ValueError", "Exception", "package.Failure: lost ValueError"),
    ],
)
def test_a_break_of_the_python_api_is_found(old, new, problem):
    assert any(problem in found for found in breaks_after(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"find"]', '"find", "more"]\ndef more(): ...'),
        ("*, ", "m: int = 0, *, basis: str = '', "),
        ("*, ", ""),
        ("model: str", "model: str | bytes = ''"),
        ("omega: complex", "omega: complex\n    error: float = 0.0"),
    ],
)
def test_an_addition_to_the_python_api_is_allowed(old, new):
    assert breaks_after(old, new) == []
