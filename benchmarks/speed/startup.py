"""The whole process for a small model, against importing the libraries that any run needs, and the first run."""

import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.harness.measure import ours, process, typical
from benchmarks.speed.harness.table import Row
from benchmarks.speed.workloads import frame

IMPORTS = "import numba, scipy.sparse.linalg, h5py"


def main(small: bool = False) -> list[Row]:
    run = ours(frame(1, 1))
    base = typical(lambda: process(sys.executable, "-c", IMPORTS))
    bound = 1.5 * base["seconds"] + 0.5
    helped = typical(lambda: process(sys.executable, "-m", "fecreep", "--help"))
    imported = process(sys.executable, "-X", "importtime", "-m", "fecreep", "--help")["output"]
    heavy = sorted(set(re.findall(r"\| +(numba|scipy|h5py)$", imported, re.MULTILINE)))
    return [
        Row(
            "`frame 1 1`, whole process, against the imports", run["seconds"], base["seconds"],
            "< 1.5, plus 0.5 s", run["seconds"] < bound, f"{bound:.2f} s allowed", (run["memory"], base["memory"]),
        ),
        Row(
            "`fecreep --help` against the imports", helped["seconds"], base["seconds"],
            "imports none of them", not heavy, ", ".join(heavy), (helped["memory"], base["memory"]),
        ),
        first_run(small),
    ]  # fmt: skip


def first_run(small: bool) -> Row:
    """With an empty cache of kernels, against the next run. What it takes longer is the time of compiling."""
    with TemporaryDirectory() as folder:
        name = "beam" if small else "floor"
        subprocess.run([sys.executable, "-m", "fecreep", "example", name], cwd=folder, check=True, capture_output=True)
        model = Path(folder, f"{name}.toml")
        command = sys.executable, "-m", "fecreep", "run", model, "-o", model.with_suffix(".h5")
        first, second = (process("env", f"NUMBA_CACHE_DIR={folder}", *command) for _ in range(2))
    return Row(
        f"The first run of the example `{name}` against the second, whole process", first["seconds"], second["seconds"],
        notes=f"{first['seconds'] - second['seconds']:.1f} s of compiling", memory=(first["memory"], second["memory"]),
    )  # fmt: skip
