import io
import sys

import pytest

from amb import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "wanted", "shown"),
    [(Terminal, True, True), (Terminal, False, False), (io.StringIO, True, False)],
)
def test_a_bar_is_shown_only_on_a_terminal(monkeypatch, stream, wanted, shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "PATIENCE", 0.0)
    monkeypatch.setenv("TERM", "xterm")
    assert list(progress.track(range(5), "[/x] Sales", progress=wanted)) == [0, 1, 2, 3, 4]
    assert ("[/x] Sales" in sys.stderr.getvalue()) == shown
