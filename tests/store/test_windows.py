"""What can be checked on another system of what ffalgo does on Windows."""

import io
import locale
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from ffalgo.errors import DatabaseError
from ffalgo.store import processes
from ffalgo.store.local import LocalServer, java
from ffalgo.store.windows_console import press_ctrl_c


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(processes, "WINDOWS", True)
    return lambda code_page: monkeypatch.setattr(locale, "getencoding", lambda: code_page)


@pytest.mark.parametrize(
    ("code_page", "user", "spelt"),
    # The second byte of this Japanese letter is a backslash, which Java would take as an escape.
    [("cp1252", "José", b"Jos\xe9"), ("cp932", "表", b"\x95\\\\")],
)
def test_javas_argument_file_is_in_the_code_page(windows, tmp_path, code_page, user, spelt):
    windows(code_page)
    java.configure(tmp_path, [Path(rf"C:\{user}\a.jar")])
    assert (tmp_path / java.CLASSPATH_FILE).read_bytes() == rb'-cp "C:\\%s\\a.jar"' % spelt + b"\n"


def test_a_folder_that_java_cannot_read_is_refused(windows, tmp_path):
    windows("cp1252")
    with pytest.raises(DatabaseError, match=r"letter 'Ł'.*Set FFALGO_HOME"):
        LocalServer(tmp_path / "Łucja").start()


@pytest.mark.parametrize(("helper_status", "kills"), [(0, 0), (1, 1)])
def test_a_server_is_killed_only_if_it_cannot_be_asked(windows, monkeypatch, helper_status, kills):
    helper = Mock(return_value=helper_status)
    monkeypatch.setattr(subprocess, "call", helper)
    monkeypatch.setattr(processes, "is_alive", lambda _: False)
    server = Mock(psutil.Process, pid=7, **{"children.return_value": [Mock(pid=8)]})
    processes.end(server, patience=1)
    assert server.terminate.call_count == kills
    (command,), options = helper.call_args
    assert command[-2:] == ["7", "8"]
    assert options["creationflags"] == 0x08000000  # CREATE_NO_WINDOW
    assert "start_new_session" not in options
    # The helper runs as a file, outside the package.
    assert subprocess.run([sys.executable, *command[1:]]).returncode == 0


@pytest.mark.parametrize(("others", "pressed"), [([8], True), ([8, 9], False)])
def test_ctrl_c_reaches_none_but_the_server(others, pressed):
    def list_processes(into, _):
        sharing = [os.getpid(), 7, *others]
        into[: len(sharing)] = sharing
        return len(sharing)

    kernel32 = Mock(GetConsoleProcessList=list_processes)
    assert press_ctrl_c(kernel32, 7, [8]) is pressed
    assert kernel32.GenerateConsoleCtrlEvent.called is pressed


def test_a_row_of_csv_ends_once(cli, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert cli("db", "status", "--format", "csv").code == 0
    stream.flush()
    printed = stream.buffer.getvalue()
    assert (printed.count(b"\r\n"), printed.count(b"\r")) == (2, 2)
