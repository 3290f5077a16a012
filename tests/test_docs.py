"""Run the examples in the README and the docs, each page in an empty folder of its own.

Python blocks share a namespace, and shell blocks have their `rankmanova` lines run. A text block right after
one of them must show lines of its output. `<!-- not run: reason -->` before a block skips it.
"""

import re
import shlex
import warnings
from pathlib import Path

import pytest

from rankmanova import RankManovaWarning
from rankmanova.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - {ROOT / "docs/tutorial.md"})]
BLOCK = re.compile(
    r"(?P<skipped><!-- not run: [^\n]+-->\s*)?^```(?P<language>python|sh)\n(?P<code>.*?)^```$"
    r"(?:\s*^```text\n(?P<shown>.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)


def commands(script):
    lines = script.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("rankmanova ")]


def examples(page):
    blocks = BLOCK.finditer(page.read_text(encoding="utf-8"))
    return [b for b in blocks if not b["skipped"] and (b["language"] == "python" or commands(b["code"]))]


def exit_code(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:  # --help
        return stop.code


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in examples(page):
        if block["language"] == "python":
            with warnings.catch_warnings(action="ignore", category=RankManovaWarning):
                exec(compile(block["code"], page.name, "exec"), namespace)
        else:
            for arguments in commands(block["code"]):
                assert exit_code(arguments) == 0, arguments
        printed = capsys.readouterr().out.splitlines()
        for line in (block["shown"] or "").splitlines():
            assert line in [*printed, "", "..."]


def test_the_pages_on_analysis_have_examples():
    assert all(examples(ROOT / "docs" / name) for name in ("analysis.md", "posthoc.md", "files.md"))
