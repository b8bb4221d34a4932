import pytest

from fxxl.hosts.excel.xlam import build_xlam

PYTHON = "C:\\Users\\Zo\u00eb & Co\\my env\\Scripts\\python.exe"


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "fxxl.xlam"
    path.write_bytes(build_xlam(PYTHON))
    return path
