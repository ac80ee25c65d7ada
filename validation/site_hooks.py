"""The hooks with which mkdocs turns the manual's Markdown into a site that needs no network.

The pages are written to be read in the repository. So the README becomes the home page here, the
templates are copied in, and the pages of docstrings are made from each module's `__all__`.
"""

import html
import re
from pathlib import Path
from typing import Any

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent
MODULES = {"slugsim": "slugsim", "analysis": "slugsim.analysis", "plots": "slugsim.plots"}
_EQUATION = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.S)
# Browsers put no space around the name of a function, so "g sin θ" would read "gsinθ".
_FUNCTION = re.compile(r"<mi>(sin|cos|ln)</mi>")
_SPACED = r'<mo lspace="0.17em" rspace="0.17em">\1</mo>'


def docstring_page(module: Any) -> str:
    """A page on which mkdocstrings shows each public name of a module."""
    names = sorted((str(n) for n in module.exports if not str(n).startswith("_")), key=str.lower)
    entries = "".join(f"::: {module.path}.{name}\n\n" for name in names)
    return f"# `{module.path}`\n\n{module.docstring.value}\n\n{entries}"


def on_files(files: Files, config: Any) -> Files:
    """Add the home page, the templates and the pages of docstrings."""
    pages = {"index.md": (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")}
    package = griffe.load("slugsim", search_paths=[ROOT])
    for name, path in MODULES.items():
        pages[f"reference/{name}.md"] = docstring_page(package.modules_collection[path])
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    for case in sorted((ROOT / "cases").glob("*.*")):
        files.append(File.generated(config, f"cases/{case.name}", abs_src_path=str(case)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links to the templates at their copies."""
    return markdown.replace("](../cases/", "](cases/")


def on_page_content(content: str, **_: Any) -> str:
    """Turn LaTeX into MathML, which browsers draw without a script."""

    def mathml(found: re.Match[str]) -> str:
        display = "block" if found[2] == "div" else "inline"
        equation = convert(html.unescape(found[3]), display=display)
        return found[1] + _FUNCTION.sub(_SPACED, equation) + found[4]

    return _EQUATION.sub(mathml, content)
