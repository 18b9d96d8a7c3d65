"""Each test runs in an empty folder of its own, and can be stopped by Ctrl-C."""

import signal
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c() -> None:
    """A shell starts a background job with Ctrl-C ignored, and some tests end in no other way."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
