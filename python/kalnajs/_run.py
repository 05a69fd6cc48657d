"""Runs a command on a config, and reads configs and results."""

import atexit
import json
import operator
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _core, _settings, _units, results
from ._errors import KalnajsWarning, NotDoneWarning, OutOfReachError, OutputError, refusal
from ._records import decode
from ._settings import FilePath, Sections

_RESULTS: dict[str, type[results.Result]] = {
    "modes": results.ModesResult,
    "stability": results.StabilityResult,
    "model": results.ModelResult,
    "expand": results.ExpandResult,
    "converge": results.ConvergeResult,
    "map": results.MapResult,
    "evolve": results.EvolveResult,
    "sweep": results.SweepResult,
    "particles": results.ParticlesResult,
    "torque": results.TorqueResult,
    "wake": results.WakeResult,
}
_FORMAT = 1
_MOST_THREADS = 4096

atexit.register(_core.abandon_writing)


def run(
    command: str,
    config: FilePath | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    out: FilePath | None = None,
) -> Any:
    """Run any command as the program does, and return the result that the function of its name would.

    `config` is the path of a TOML file or a saved `result.json`, or a dict of sections such as `result.settings`.
    `set` overrides keys, as in `{"search.tolerance": 1e-7}`, where None removes one. `out` is a folder for the files.
    """
    checked = _settings.config(config) if isinstance(config, Mapping) else _core.Config.read(config)
    physical = bool(set) and _units.is_physical(_settings.resolved(checked).get("model", {}))
    for key, value in (set or {}).items():
        checked.set(key, json.dumps(_settings.plain(key, value, physical)))
    return execute(command, checked, out, stacklevel=3)


def execute(command: str, config: _core.Config, out: FilePath | None, stacklevel: int) -> Any:
    """Runs `command`, and warns the caller `stacklevel` frames up of what the program writes to standard error."""
    text, table, unwritten, source = config.run(command, out)
    result = _result(json.loads(text), text, table)
    if isinstance(result, results.ParticlesResult):
        result._keep(source)
    if unwritten is not None:
        error = OutputError(f"{unwritten}. The result is the `result` of this exception.")
        error.result = result
        raise error
    if result.warnings:
        warnings.warn("\n".join(result.warnings), KalnajsWarning, stacklevel=stacklevel)
    for shortfall in result.shortfalls:
        warnings.warn(shortfall, NotDoneWarning, stacklevel=stacklevel)
    return result


def _result(document: dict[str, Any], text: str, table: str) -> results.Result:
    return decode(_RESULTS[document["command"]], {**document, "json": text, "table": table})


def load(path: FilePath) -> Any:
    """Read back a `result.json`, or the one in a folder, as the result of its command.

    That of a run in which nothing was in reach raises the `OutOfReachError` that the run would raise here.
    """
    path = Path(path, "result.json") if Path(path).is_dir() else Path(path)
    remedy = "give a result.json, as `--out` or `Result.save` writes it"
    try:
        data = path.read_bytes()
        text = data.decode(json.detect_encoding(data))
        document = json.loads(text)
    except (OSError, ValueError) as error:
        raise refusal(str(path), f"cannot read it ({error}); {remedy}") from None
    if not isinstance(document, dict) or str(document.get("command")) not in _RESULTS:
        raise refusal(str(path), f"this is not the result of a command; {remedy}")
    if document.get("format") != _FORMAT:
        raise refusal(str(path), f"its format is {document.get('format')}, not {_FORMAT}; upgrade kalnajs")
    try:
        return _result(document, text, "")
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        reason = "; ".join(str(shortfall) for shortfall in document.get("shortfalls") or [])
        if reason.startswith("out of reach"):
            raise OutOfReachError(reason) from None
        raise refusal(str(path), f"a field is missing or malformed ({error}); {remedy}") from None


def read_config(path: FilePath) -> Sections:
    """The checked keys of a config file, with those that it inherits, as a dict of sections that `run` takes."""
    return _settings.resolved(_core.Config.read(path))


def set_threads(count: int | None) -> None:
    """Set the number of threads for later work in this process. None is `RAYON_NUM_THREADS`, or else every core."""
    if count is not None and not 1 <= operator.index(count) <= _MOST_THREADS:
        raise refusal("threads", f"{count} is not allowed; give a number from 1 to {_MOST_THREADS}, or None")
    _core.set_threads(count or 0)
