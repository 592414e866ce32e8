"""The address by which SQLite opens a workspace. Windows' paths are imitated; none is opened."""

from pathlib import PureWindowsPath
from unittest import mock

import pytest

from amb.production.workspace import database


class WindowsPath(PureWindowsPath):
    def absolute(self):
        return self


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"\\server\share\office #1.amb", "file:////server/share/office%20%231.amb?mode=rw"),
        (r"C:\data\office.amb", "file:///C:/data/office.amb?mode=rw"),
    ],
)
def test_the_address_names_no_host(path, address):
    with mock.patch("sqlite3.connect") as connect:
        database._connect(WindowsPath(path), 0)
    assert connect.call_args.args == (address,)
