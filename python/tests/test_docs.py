"""The examples of the README and the manual run as written."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[2]
MANUAL = sorted(ROOT.glob("docs/*.md"))


def blocks(page, language):
    pattern = rf"(<!-- slow -->\s*)?^```{language}\n(.*?)^```"
    found = re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [code for slow, code in found if not slow]


def calls_only_entrheo(script):
    lines = script.replace("\\\n", "").splitlines()
    return all(line.startswith(("entrheo ", "#")) for line in lines if line.strip())


@pytest.mark.parametrize(
    "page",
    [page for page in [ROOT / "README.md", *MANUAL] if blocks(page, "python")],
    ids=lambda page: page.name,
)
def test_python_blocks(page, scratch):
    names = {}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    pyplot.close("all")


def shell_script(page):
    """A page's blocks run in turn, so that one may use the files of those before it."""
    return "".join(filter(calls_only_entrheo, blocks(page, "sh")))


@pytest.mark.parametrize("page", list(filter(shell_script, MANUAL)), ids=lambda page: page.name)
def test_shell_blocks(page, scratch):
    script = shell_script(page)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_there_are_examples_to_run():
    assert blocks(ROOT / "docs" / "python.md", "python")
    assert any(map(calls_only_entrheo, blocks(ROOT / "docs" / "cases.md", "sh")))
    assert "--export rheotool" in shell_script(ROOT / "docs" / "tutorial.md")


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.M)
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *MANUAL, *ROOT.glob("examples/*/README.md")]
    links = [
        (page, *link.partition("#")[::2])
        for page in pages
        for link in re.findall(r"\]\((?!http)([^)]*)\)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 100
    broken = [
        (page.name, name, anchor)
        for page, name, anchor in links
        if not (target := page.parent / (name or page.name)).exists()
        or (anchor and anchor not in anchors(target))
    ]
    assert not broken
