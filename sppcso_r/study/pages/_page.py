"""The page of results. Markdown and plain text are read off its HTML."""

import re
import textwrap
from html.parser import HTMLParser
from typing import Any, NamedTuple

from ..._util._terminal import aligned
from ...report._templates import render
from ..run._methods import PAPER_METHODS
from ..run._readings import FEW_RUNS
from . import _figures, _tables
from ._results import Results

Block = tuple[str, Any]  # a tag, and its text or its rows


class Page(NamedTuple):
    html: str
    pictures: dict[str, bytes]  # by the path under which the Markdown expects them

    @classmethod
    def of(cls, results: Results, versions: dict[str, str]) -> "Page":
        pictures: dict[str, bytes] = {}
        html = render(
            "study/page.html",
            **{"results": results, "plan": results.plan, "versions": versions},
            **{"tables": _tables, "figures": _figures, "pictures": pictures},
            **{"few_runs": FEW_RUNS, "paper_methods": PAPER_METHODS},
        )
        return cls(html, pictures)

    def markdown(self) -> str:
        return (
            "\n\n".join(_markdown(*block) for block in _Blocks(self.html).found) + "\n"
        )

    def text(self) -> str:
        return "\n\n".join(filter(None, (_text(*b) for b in _Blocks(self.html).found)))


class _Blocks(HTMLParser):
    """Collects the headings, paragraphs, tables and pictures of a page."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.found: list[Block] = []
        self._text, self._is_warning = "", False
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._text, self._is_warning = "", ("class", "warning") in attrs
        if tag == "table":
            self.found.append((tag, []))
        elif tag == "tr":
            self.found[-1][1].append([])
        elif tag == "figure":
            self.found.append((tag, dict(attrs)["id"]))

    def handle_data(self, data: str) -> None:
        self._text += data

    def handle_endtag(self, tag: str) -> None:
        text = " ".join(self._text.split())
        if tag in ("td", "th"):
            self.found[-1][1][-1].append(text)
        elif tag in ("h1", "h2", "h3", "p", "figcaption"):
            self.found.append(("warning" if self._is_warning else tag, text))


def _markdown(tag: str, content: Any) -> str:
    if tag == "figure":
        return f"![{content}](figures/{content}.png)"
    if tag == "table":
        rows = [content[0], ["---"] * len(content[0]), *content[1:]]
        return "\n".join(f"| {' | '.join(map(_escape, row))} |" for row in rows)
    marks = {"h1": "# ", "h2": "## ", "h3": "### ", "warning": "> "}
    return marks.get(tag, "") + _escape(content)


def _escape(text: str) -> str:
    return re.sub(r"([\\`*|<\[])", r"\\\1", text)


def _text(tag: str, content: Any) -> str:
    if tag == "table":
        return aligned(content)
    if tag in ("h2", "h3"):
        return f"{content}\n{('=' if tag == 'h2' else '-') * len(content)}"
    return textwrap.fill(content, 88) if tag in ("p", "warning") else ""
