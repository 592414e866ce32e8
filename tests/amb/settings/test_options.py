"""The options show in editors and in `help`, and are those of `Spec`."""

import inspect
import pydoc
import re
from dataclasses import fields
from typing import get_args

import pytest

import amb

NAMES = [field.name for field in fields(amb.Spec)]
FUNCTIONS = [
    *(amb.adjust, amb.adjust_many, amb.compare, amb.revisions, amb.structural_ladder),
    *(amb.Workspace.create, amb.Workspace.edit, amb.Workspace.trial),
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_editors_and_help_list_the_fields_of_spec(function):
    *_, rest = inspect.signature(function).parameters.values()
    (for_editors,) = get_args(rest.annotation)
    assert for_editors.__optional_keys__ - {"policy", "annual_totals", "unset"} == set(NAMES)
    shown, default = pydoc.render_doc(function), amb.Spec()
    assert [name for name in NAMES if f"{name}={getattr(default, name)!r}," not in shown] == []


def test_the_help_of_adjust_explains_each_option_once():
    section = inspect.getdoc(amb.adjust).split("Keyword Args:")[1].split("Raises:")[0]
    explained = ", ".join(re.findall(r"^    ([\w, ]+):", section, re.M)).split(", ")
    assert sorted(explained) == sorted(NAMES)
