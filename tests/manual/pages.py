"""Reads the pages of the manual, and runs their examples as a reader would.

The blocks of a page run from top to bottom in one folder:

    python  runs, and keeps its names for the next block.
    sh      runs, and each command must succeed, or end with a comment such as "# exit status 1".
    others  are saved if their first line is a comment that holds only a file's name.
"""

import os
import re
import shlex
import subprocess
import sys
from itertools import groupby
from pathlib import Path

from amb.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install amb and start the tests themselves, so .ci/run is what runs them.
_INSTALLS = "python3 -m venv "


def blocks(text):
    """Each fenced block as (language, code)."""
    return re.findall(r"^```(\S*)\n(.*?)^```", text, re.S | re.M)


def run_examples(text, name):
    names = {}
    for language, code in blocks(text):
        if language == "python":
            exec(compile(code, name, "exec"), names)
        elif language == "sh":
            _run_shell(code)
        elif file := re.match(r"# ([\w/-]+\.\w+)\n", code):
            Path(file[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(file[1]).write_text(code, "utf-8")


def _run_shell(code):
    lines = [x for x in code.replace("\\\n", "").splitlines() if not x.startswith(_INSTALLS)]
    for plain, group in groupby(lines, _is_plain_amb):
        for command in group if plain else ["\n".join(group)]:
            # In this process a command saves the second that Python takes to start.
            status = app.run(shlex.split(command, comments=True)[1:]) if plain else _bash(command)
            expected = re.search(r"# exit status (\d+)\b.*$", command)
            assert status == (int(expected[1]) if expected else 0), command


def _is_plain_amb(line):
    """Whether this is a command of amb in which a shell would only split the words."""
    unquoted = re.sub(r"""'[^']*'|"[^"$`]*"| #.*""", "", line)
    return line.startswith("amb ") and not re.search(r"[|&;<>()$`*?{}~\[]", unquoted)


def _bash(script):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    return subprocess.run(command, env=os.environ | {"PATH": path}, check=False).returncode
