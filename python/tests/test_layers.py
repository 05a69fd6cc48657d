"""The imports of the Rust source run one way, as docs/contributing.md describes."""

import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "src"


def layers():
    """The modules in the order of the table for contributors."""
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?) \|", page.split("## Layers")[1].split("\n## ")[0], re.MULTILINE)
    return [name for cell in cells for name in re.findall(r"`(\w+)", cell)]


def sources():
    """The code of each module, by its path, without comments and tests."""
    found = {}
    for file in SOURCE.rglob("*.rs"):
        parts = file.relative_to(SOURCE).with_suffix("").parts
        if "tests" not in parts and parts != ("main",):
            code = re.sub(r"//.*", "", file.read_text(encoding="utf-8")).split("#[cfg(test)]\nmod tests {")[0]
            found[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = code
    return found


def paths(code):
    """Every path that is imported, or written out from `crate` or `super`."""
    found = re.findall(r"\b(?:crate|super)(?:::\w+)+", re.sub(r"\buse [^;]*;", "", code))
    for tree in re.findall(r"\buse ([^;]*);", code):
        tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
        while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
            leaves = ",".join(group[1] + leaf for leaf in group[2].split(",") if leaf)
            tree = tree[: group.start()] + leaves + tree[group.end() :]
        found += tree.split(",")
    return [tuple(name for name in path.split("::") if name != "self") for path in found if path]


def imports(modules):
    """Each pair of a module and one that defines something that it uses."""
    used = {module: paths(code) for module, code in modules.items()}

    def home(module, path):
        for name in path:
            if name in ("crate", "super"):
                module = () if name == "crate" else module[:-1]
            elif (*module, name) in modules:
                module = (*module, name)
            else:
                origins = (home(module, other) for other in used[module] if other[-1] == name and other != path)
                return next(origins, module) if (*module, *path[:1]) != (*module, name) else module
        return module

    return {(module, home(module, path)) for module in modules for path in used[module]}


def check_no_cycle(pairs):
    """Within each folder, that is. A folder's own `mod.rs` and its files are one whole."""
    graph = {}
    for user, used in pairs:
        shared = next((i for i, (a, b) in enumerate(zip(user, used, strict=False)) if a != b), None)
        if shared is not None:
            graph.setdefault(user[: shared + 1], set()).add(used[: shared + 1])
    graphlib.TopologicalSorter(graph).prepare()


def test_each_layer_uses_only_those_before_it():
    modules, order = sources(), layers()
    assert sorted(order) == sorted(module[0] for module in modules if len(module) == 1)
    pairs = [(user, used) for user, used in imports(modules) if user and used]
    assert (("modes", "polish", "newton"), ("response", "sum", "dispersion")) in pairs
    assert [(user, used) for user, used in pairs if order.index(used[0]) > order.index(user[0])] == []


def test_no_files_import_each_other():
    check_no_cycle(imports(sources()))


def test_a_cycle_through_a_reexport_is_found():
    modules = {(): "pub use b::{Other, Thing};", ("a",): "use crate::Thing;", ("b",): "fn f() { super::a::g() }"}
    with pytest.raises(graphlib.CycleError):
        check_no_cycle(imports(modules))


def test_the_mode_finder_knows_nothing_of_orbits_poles_or_how_they_are_continued():
    modules = sources()
    hidden = [("orbit",), ("response", "sum", "poles"), ("response", "sum", "chunk"), ("response", "method")]
    seen = {used for user, used in imports(modules) if user[:1] == ("modes",)}
    assert [used for used in seen if any(used[: len(part)] == part for part in hidden)] == []
    code = "".join(text for module, text in modules.items() if module[:1] == ("modes",))
    assert re.findall(r"\.(?:angle|classical|deformation|mesh)\b", code) == []


def test_the_particles_share_no_code_for_orbits_or_responses():
    modules = sources()
    seen = {used[0] for user, used in imports(modules) if user[:1] == ("particles",) and used}
    assert {"model", "basis"} <= seen
    assert seen.isdisjoint({"geometry", "orbit", "policy", "response", "modes"})
    code = "".join(text for module, text in modules.items() if module[:1] == ("particles",))
    # Methods that `orbit/` adds to a model need no import. Nor may the particles use a derivative of F.
    added = "".join(text for module, text in modules.items() if module[:1] == ("orbit",))
    blocks = re.findall(r"^impl (?:System|Model|Problem) \{.*?^\}", added, re.MULTILINE | re.DOTALL)
    methods = {name for block in blocks for name in re.findall(r"fn (\w+)", block)}
    assert "central_frequency" in methods
    # A potential has a method `circular` of its own.
    barred = (methods - {"circular"}) | {"gradient", "radial_factor"}
    assert [name for name in barred if re.search(rf"(?<!self)\.{name}\(", code)] == []


def test_responses_and_searches_never_ask_for_a_disc_and_studies_build_no_poles():
    modules = sources()
    asking = [module for module, code in modules.items() if re.search(r"is_disc|\.disc\b|\bDisc\b", code)]
    assert ("policy", "disc") in asking
    assert [module for module in asking if module[:1] in [("response",), ("modes",)]] == []
    seen = {used for user, used in imports(modules) if user[:1] == ("study",)}
    assert ("response", "sheet") in seen
    assert [used for used in seen if used[:2] == ("response", "quadrature") or used[1:] == ("sum", "poles")] == []
