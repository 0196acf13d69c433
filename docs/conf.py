"""Settings for the site that `make docs` builds.

The source folder is the root of the repository, and not docs/. A relative link therefore means the
same on the site as on a code host: one to a Markdown page in bench/ leads to that page, and one to
any other file downloads it. Nothing is fetched from the network.
"""

import re
from pathlib import Path

from sphinx import addnodes

import outsample
from tools.public_names import NOT_CONSTRUCTED

project = "outsample"
author = "The outsample developers"
release = outsample.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["README.md", "docs/**", "bench/**"]
exclude_patterns = [".*", "build", "dist"]
source_suffix = {".md": "markdown"}
smartquotes_action = "D"  # dashes only, so that a value such as "squared" can be copied
myst_heading_anchors = 4

default_role = "py:obj"
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"outsample {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]

_FRONT_DOOR = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=docs/index.html">
<title>outsample</title>
<a href="docs/index.html">The outsample manual</a>
"""


def _link_pages(app, what, name, value, options, lines):
    """Turn a docstring's mention of docs/methods.md into a link."""
    lines[:] = [re.sub(r"\bdocs/([\w-]+)\.md\b", r":doc:`/docs/\1`", line) for line in lines]


def _hide_constructor(app, what, name, value, options, signature, returns):
    if value in NOT_CONSTRUCTED:
        return "", None
    return None


def _tidy(app, doctree):
    # A class that is not exported is shown without the module that its pickles name.
    for prefix in list(doctree.findall(addnodes.desc_addname)):
        if "._stored." in prefix.astext():
            prefix.parent.remove(prefix)
    # A code host can show a folder, but the site cannot, so such a link keeps only its text.
    folder = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(doctree.findall(addnodes.pending_xref)):
        target = link["reftarget"]
        if link["reftype"] == "myst" and "/" in target and (folder / target).is_dir():
            link.replace_self(link.children)


def _tidy_index(app, env):
    module = re.compile(r"( in )?outsample\._stored\.?")
    for entries in env.get_domain("index").entries.values():
        entries[:] = [(kind, module.sub("", text), *rest) for kind, text, *rest in entries]


def _find_in_package(app, env, link, text):
    """Let a docstring name a public object without its module."""
    if link.get("refdomain") != "py":
        return None
    python = env.get_domain("py")
    for module in ("outsample", "outsample._stored"):
        if (target := f"{module}.{link['reftarget']}") in python.objects:
            return python.resolve_xref(env, link["refdoc"], app.builder, "obj", target, link, text)
    return None


def _write_front_door(app, error):
    if error is None:
        Path(app.outdir, "index.html").write_text(_FRONT_DOOR, "utf-8")


def setup(app):
    app.connect("autodoc-process-docstring", _link_pages)
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("doctree-read", _tidy)
    app.connect("env-updated", _tidy_index)
    app.connect("missing-reference", _find_in_package)
    app.connect("build-finished", _write_front_door)
