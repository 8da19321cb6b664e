import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs/guides/python.md"


@pytest.mark.skipif(not PAGE.exists(), reason="not in a checkout")
def test_the_manuals_example_runs(tmp_path):
    example = PAGE.read_text().split("```python\n")[1].split("```")[0]
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert float(printed.splitlines()[-1]) == pytest.approx(10)
