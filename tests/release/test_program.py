import subprocess
import sys

import pytest

from tests.release.support import FOLDERS

VERDICTS = {"0.1.0": "0 of 15 checks failed", "0.2.0": "All 9 checks passed."}


@pytest.mark.slow
def test_a_users_program_passes(release, tmp_path):
    """In a process of its own, as it registers a kernel, solvers or a scheme."""
    words = [sys.executable, FOLDERS[release] / "program.py"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert VERDICTS[release] in done.stdout
