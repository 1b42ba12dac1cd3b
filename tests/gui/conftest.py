import threading

import pytest

from fadelab.gui.jobs import THREAD_PREFIX
from fadelab.gui.widgets import dialogs
from tests.gui.driver import Driver


@pytest.fixture
def driver(qapp, monkeypatch):
    """The real main window. The test fails if a job meets a bug, or if a thread outlives the window."""
    driver = Driver()
    for name in ("ask_open", "ask_save", "ask_folder", "ask_choice"):
        monkeypatch.setattr(dialogs, name, driver.next_answer)
    yield driver
    driver.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith(THREAD_PREFIX)]
    if driver.crashes:
        raise driver.crashes[0]
