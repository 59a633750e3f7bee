import subprocess
import sys
from pathlib import Path


def test_a_users_program_passes(tmp_path):
    """In a process of its own, as it registers a kernel and solvers."""
    words = [sys.executable, Path(__file__).with_name("program.py")]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "0 of 15 checks failed" in done.stdout
