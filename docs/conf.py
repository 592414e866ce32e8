"""Builds the manual as a site: `sphinx-build docs site`.

The pages are plain Markdown. The navigation and the API are added to them here, as they are read.
"""

import re
from importlib import import_module
from textwrap import dedent

from amb.version import __version__

project, release = "amb", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_heading_anchors = 3
smartquotes = False  # quoted values are there to be copied
default_role, highlight_language = "code", "none"
html_theme, html_title = "furo", f"amb {release}"
html_show_copyright = html_copy_source = False
autodoc_member_order, autodoc_typehints = "bysource", "none"
toc_object_entries_show_parents = "hide"

# The API has all that these modules export,
MODULES = ["amb", "amb.datasets", "amb.io.spc", "seats", "seats.symbolic"]
# and the classes that their functions take and return.
OTHER_CLASSES = {
    "amb.results.model": ["Model"],
    "amb.results.x11_details": ["X11Details"],
    "amb.engine.methods.structural.details": ["StructuralDetails"],
    "amb.assessment": ["Diagnostics"],
    "amb.studies.revisions": ["RevisionStudy", "RevisionStudies"],
    "amb.studies.comparison": ["Comparison", "TableComparison"],
    "amb.studies.simulation": ["Simulation"],
    "amb.production.workspace": ["Vintage", "Changes"],
    "seats.estimators": ["Estimator"],
    "seats.finite": ["FiniteFilter"],
    "seats.precision": ["Errors"],
    "tramo": ["Sarima", "Span"],
}
# Users only build these, so their methods are amb's own business.
WITHOUT_MEMBERS = re.compile(r"Calendar|\w*Holiday|Intervention|Policy|Prior|Spec|\w+Settings")
MEMBERS = """
   :members:
   :undoc-members:
   :inherited-members: tuple, BaseException, Mapping
   :exclude-members: adjustment"""
NAMES = re.compile(r"^(\w+(?:, \w+)*): ", re.M)


def navigation(index):
    """A group in the sidebar for each section of the index, with the pages that it lists."""
    for title, section in re.findall(r"^## (.+)\n((?:(?!## ).*\n)*)", index, re.M):
        pages = "\n".join(re.findall(r"^- \[.+?\]\((.+?)\.md\)", section, re.M))
        yield f"```{{toctree}}\n:hidden:\n:caption: {title}\n{pages}\n```"


def entries(path, names):
    """The directives for these functions and classes of a module, the functions first."""
    module = import_module(path)
    for name in sorted(names, key=lambda name: name[0].isupper()):
        thing = getattr(module, name)
        if isinstance(thing, type):
            members = "" if WITHOUT_MEMBERS.fullmatch(name) else MEMBERS
            yield f"```{{eval-rst}}\n.. autoclass:: {path}.{name}{members}\n```"
        elif callable(thing) and hasattr(thing, "__name__"):
            yield f"```{{eval-rst}}\n.. autofunction:: {path}.{name}\n```"


def api():
    for path in MODULES:
        yield f"## {path}"
        yield from entries(path, import_module(path).__all__)
    yield "## Other classes"
    for path, names in OTHER_CLASSES.items():
        yield from entries(path, names)


def complete_page(app, page, source):
    if page in ("index", "api"):
        source[0] = "\n\n".join([source[0], *(api() if page == "api" else navigation(source[0]))])


def as_rst(app, kind, name, thing, options, lines):
    """Marks up a docstring's sections, indented formulas and lists of `name: meaning`."""
    paragraphs = []
    for text in "\n".join(lines).strip("\n").split("\n\n"):
        if text.startswith("    "):
            paragraphs.append(f"::\n\n{text}")
            continue
        if section := re.fullmatch(r"([A-Z][\w ]*):\n(    .*)", text, re.S):
            paragraphs.append(f".. rubric:: {section[1]}")
            text = dedent(section[2])
        if paragraphs and NAMES.match(text):
            text = NAMES.sub(r"- `\1`: ", re.sub(r"(?m)^ +", "  ", text))
        # Outside backticks, these characters are mathematics and not markup.
        paragraphs.append(re.sub(r"`[^`]*`|([|*]|_\b)", _escaped, text))
    lines[:] = [*"\n\n".join(paragraphs).split("\n"), ""]


def _escaped(found):
    return f"\\{found[1]}" if found[1] else found[0]


def without_options(app, kind, name, thing, options, signature, returns):
    """Leaves the sixty options to `**options`, since the entry of `adjust` explains them."""
    if signature and hasattr(thing, "__signature__") and kind != "class":
        return re.sub(r"method=.*, (?=\*\*)", "", signature), returns
    return None


def setup(app):
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", as_rst)
    app.connect("autodoc-process-signature", without_options)
