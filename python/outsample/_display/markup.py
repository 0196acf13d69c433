"""HTML, LaTeX and CSV in which a user's text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from html import escape

from outsample._display.text import Grid

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2733; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; line-height: 1.25 } h2 { font-size: 1.15rem; margin-top: 2rem }
h3 { font-size: 1rem }
.caution { background: #fff6e0; border-left: 5px solid #c98a00; padding: .6em 1em; }
.verdict { background: #f1f3f5; border-left: 5px solid #6b7785;
           padding: .8rem 1rem; font-size: 1.1rem }
.yes, .one-best { background: #eef4fa; border-color: #1f66ad }
.too-little-evidence, .check-the-input { background: #fdf3ea; border-color: #d1600f }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .92rem }
th { border-bottom: 2px solid #1c2733; vertical-align: bottom }
td { border-bottom: 1px solid #dde3e9; white-space: nowrap }
th, td { padding: .3rem .55rem }
tr > :first-child { position: sticky; left: 0; background: #fff; white-space: normal;
                    min-width: 7rem; max-width: 16rem }
img { max-width: 100% }
details { margin: .8rem 0 } summary { cursor: pointer; color: #1f66ad }
dl { display: grid; grid-template-columns: fit-content(35%) 1fr; gap: .4rem 1.2rem }
dt { font-weight: 600 } dd { margin: 0; min-width: 0 }
.narrow { display: none }
@media (max-width: 44rem) { .wide { display: none } .narrow { display: block } }
"""

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as arguments of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def element(tag: str, text: str, attributes: str = "") -> str:
    opening = f"{tag} {attributes}" if attributes else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def html_list(items: Iterable[str]) -> str:
    inner = "".join(element("li", item) for item in items)
    return f"<ul>{inner}</ul>" if inner else ""


def terms(entries: Iterable[tuple[str, str]]) -> str:
    return (
        f"<dl>{''.join(element('dt', term) + element('dd', text) for term, text in entries)}</dl>"
    )


def by_width(wide: str, narrow: str) -> str:
    return f'<div class="wide">{wide}</div><div class="narrow">{narrow}</div>'


def folded(label: str, html: str) -> str:
    return f"<details>{element('summary', label)}{html}</details>"


def html_table(grid: Grid, header: bool = True) -> str:
    lines = []
    for position, row in enumerate(grid.rows):
        tag = "th" if header and position == 0 else "td"
        cells = (
            element(tag, cell, f'style="text-align:{"right" if right else "left"}"')
            for cell, right in zip(row, grid.numeric, strict=True)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return '<div class="scroll"><table>\n' + "\n".join(lines) + "\n</table></div>"


def notebook_block(parts: Iterable[str]) -> str:
    # The classes stop a notebook from reading dollar signs as mathematics.
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def html_page(title: str, parts: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{element('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        f"{element('h1', title)}\n" + "\n".join(parts) + "\n</body>\n</html>\n"
    )


def latex_table(grid: Grid) -> str:
    header, *body = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in grid.rows
    )
    alignment = "".join("r" if right else "l" for right in grid.numeric)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell


def csv_table(rows: Iterable[Sequence[object]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return out.getvalue()
