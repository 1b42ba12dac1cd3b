import gc
import json
import os
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis
import numpy as np
import pytest

from fadelab.__main__ import main
from tests.support import data_folder

hypothesis.settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("quick")


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of real measurements and images."""
    folder = data_folder()
    if not folder.is_dir():
        reason = f"real test data not found at {folder}; set FADELAB_TEST_DATA"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(2020)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keeps settings, logs and autosaves out of the real user's folders."""
    monkeypatch.setenv("FADELAB_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(autouse=True)
def garbage_on_this_thread():
    """The widgets of an earlier test must not be collected on a worker thread of a later one."""
    gc.disable()
    yield
    gc.collect(0)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process: `cli("predict", ..., "--json").json`."""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Finished(code, *capsys.readouterr())

    return run
