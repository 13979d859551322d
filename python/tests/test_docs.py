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


@pytest.mark.parametrize(
    "script",
    [
        pytest.param(script, id=f"{page.name}-{index}")
        for page in MANUAL
        for index, script in enumerate(blocks(page, "sh"))
        if calls_only_entrheo(script)
    ],
)
def test_shell_blocks(script, scratch):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_there_are_examples_to_run():
    assert blocks(ROOT / "docs" / "python.md", "python")
    assert any(map(calls_only_entrheo, blocks(ROOT / "docs" / "cases.md", "sh")))
