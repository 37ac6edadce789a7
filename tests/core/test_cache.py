"""Compiled kernels are kept, also where the installation cannot be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fecreep

PASSES = """
import numpy as np
from numba.core import event
from fecreep.materials.kelvin_state import accumulate
with event.install_recorder("numba:run_pass") as passes:
    accumulate(*np.zeros((3, 1)))
print(len(passes.buffer))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache by XDG_CACHE_HOME")
def test_a_read_only_installation_uses_the_cache_of_its_user(tmp_path):
    package = shutil.copytree(
        Path(fecreep.__file__).parent, tmp_path / "fecreep", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "materials" / "__pycache__").touch()  # permissions would not stop root, but a file in the way does
    variables = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    variables["XDG_CACHE_HOME"] = str(tmp_path / "user")
    command = [sys.executable, "-c", PASSES]
    assert int(subprocess.check_output(command, cwd=tmp_path, env=variables)) > 0
    assert int(subprocess.check_output(command, cwd=tmp_path, env=variables)) == 0
    assert list((tmp_path / "user").rglob("*.nbi"))
