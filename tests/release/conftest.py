import gzip
import shutil
import subprocess
import sys

import pytest

from tests.release.support import FOLDERS


@pytest.fixture(params=FOLDERS)
def release(request):
    return request.param


@pytest.fixture
def released(release, tmp_path, monkeypatch):
    """Work in a folder with the namelists of a release, and the files that it wrote from them."""
    shutil.copytree(FOLDERS[release] / "files", tmp_path, dirs_exist_ok=True)
    for packed in tmp_path.glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The folder of this version's library, with its interfaces."""
    if not shutil.which("cc"):
        pytest.skip("the library needs a C compiler")
    folder, case = tmp_path_factory.mktemp("library"), FOLDERS["0.2.0"] / "files" / "scheme.nml"
    words = "library", "-o", folder, "--case", case
    subprocess.run([sys.executable, "-m", "parcelbin", *words], check=True)
    return folder
