"""Every command, config and Python snippet that the manual shows is run. Its Rust is run as doctests."""

import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import kalnajs

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These install, build or measure. CI runs the tests and the installs in steps of their own.
ELSEWHERE = ("cargo install", "cargo run --release --example", "scripts/", "benches/", "pip install")
NUMBER = re.compile(r"\d+(?:\.\d+)?(e-\d+)?")


def blocks(page):
    return re.findall(r"(?sm)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))


def run(command):
    """What a line of the shell prints. It must end with the exit code 0."""
    words = shlex.split(command.replace("cargo run --release --", "kalnajs", 1) if " -- " in command else command, True)
    if words[0] != "kalnajs":
        assert command.startswith(ELSEWHERE), command
        assert "/" not in words[0] or (ROOT / words[0]).exists(), command
        return ""
    done = subprocess.run([sys.executable, "-m", *words], capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def is_same(shown, printed):
    """The words are the same, and the numbers nearly. An error bar, which has an exponent, may change."""
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    pairs = zip(NUMBER.finditer(shown), NUMBER.finditer(printed), strict=True)
    return all(a[1] or math.isclose(float(a[0]), float(b[0]), rel_tol=2e-3) for a, b in pairs)


def check_config(text):
    name = re.match(r"# (\S+\.toml)\n", text)
    path = Path(name[1] if name else "shown.toml")
    path.write_text(text, encoding="utf-8")
    assert kalnajs.Model.from_file(path).mass > 0


def check_console(text):
    for command, *lines in (part.splitlines() for part in re.split(r"(?m)^\$ ", text)[1:]):
        printed = run(command).splitlines()
        for shown in filter(None, lines):
            assert any(is_same(shown, line) for line in printed), "\n".join([f"not printed: {shown}", *printed])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_what_a_page_shows_works(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert kalnajs._core.main(["kalnajs", "init", "--quiet"]) == 0
    names = {}
    for language, text in blocks(page):
        joined = text.replace("\\\n", "")
        if language == "toml":
            check_config(text)
        elif language == "console":
            check_console(joined)
        elif language == "sh":
            for command in joined.splitlines():
                run(command)
        elif language == "python" and "SLURMCluster" not in text:
            exec(text, names)
        else:
            assert language in ("python", "rust", "text")


def test_a_line_that_differs_in_a_word_or_a_number_is_not_taken_for_the_same():
    shown = "1  0 + 1.8080i  2.6e-4  growing"
    assert is_same(shown, "  1   0 + 1.80803i  9.0e-5  growing")
    assert not is_same(shown, "1  0 + 1.8280i  2.6e-4  growing")
    assert not is_same(shown, "1  0 − 1.8080i  2.6e-4  damped")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_to_a_file_and_a_heading(page):
    text = re.sub(r"(?sm)^```.*?^```|^    [^\n]*", "", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings], (name, anchor)


def test_the_python_reference_is_that_of_the_package():
    made = subprocess.run([sys.executable, ROOT / "scripts/python_api.py", "--print"], capture_output=True, check=True)
    assert made.stdout.decode() == (ROOT / "docs/python-api.md").read_text(encoding="utf-8"), (
        "run scripts/python_api.py"
    )
    assert "|  |" not in made.stdout.decode(), "a public name has no docstring"
