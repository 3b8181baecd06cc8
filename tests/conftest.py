import os
import shutil
import signal

import pytest
from hypothesis import settings

from support import REFERENCE, SHARED

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def solve_cache(tmp_path_factory):
    """One fresh cache for the whole run, so that all workers share each solve."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    os.environ["WELDLIFE_CACHE"] = os.environ.get("WELDLIFE_TEST_CACHE") or str(folder)


@pytest.fixture(autouse=True)
def usual_signals():
    """A job in the background inherits a deaf Ctrl-C, and gmsh makes a broken pipe fatal."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache, for tests that need ccx to run."""
    monkeypatch.setenv("WELDLIFE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def reference(tmp_path):
    """A copy of the reference job's folder, on a path with a space."""
    return shutil.copytree(REFERENCE, tmp_path / "my job")


@pytest.fixture
def shared_data():
    if not SHARED.is_dir():
        pytest.skip("the public test files are not beside the checkout")
    return SHARED
