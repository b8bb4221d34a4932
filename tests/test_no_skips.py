import os
import subprocess
import sys

import pytest

from tests.support import ROOT

EVERY_WAY_TO_SKIP = """
import pytest

@pytest.fixture
def absent():
    pytest.skip("in a fixture")

def test_fixture(absent): ...

def test_body():
    pytest.skip("in the body")

@pytest.mark.skipif(True, reason="by a mark")
def test_mark(): ...

def test_sound(): ...
"""


@pytest.mark.parametrize(
    ("ci", "code", "summary"), [("true", 1, "1 failed, 1 passed, 3 errors"), ("", 0, "1 passed, 4 skipped")]
)
def test_a_skip_fails_only_in_ci(ci, code, summary, tmp_path):
    (tmp_path / "test_each.py").write_text(EVERY_WAY_TO_SKIP)
    (tmp_path / "test_module.py").write_text("import pytest\npytest.skip('a whole module', allow_module_level=True)")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.no_skips", "-rs", "--continue-on-collection-errors"],
        cwd=tmp_path,
        env=os.environ | {"CI": ci, "PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, summary in done.stdout) == (code, True), done.stdout
    for reason in ("in a fixture", "in the body", "by a mark", "a whole module"):
        assert reason in done.stdout


def test_this_suite_has_the_rule(pytestconfig):
    assert pytestconfig.pluginmanager.has_plugin("tests.no_skips")
