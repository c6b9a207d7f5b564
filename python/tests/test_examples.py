"""Each example asserts its own result."""

import runpy
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["conjecture", "fused_lasso", "inner_solver"])
def test_the_example_runs(name, capsys):
    runpy.run_path(Path(__file__).parents[1] / "examples" / f"{name}.py")
    assert capsys.readouterr().out
