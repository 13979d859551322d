import shutil
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A working folder with a copy of the examples."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path
