"""The README and the pages of docs/, read as CommonMark with tables."""

import functools
import re
import shlex
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]


class Code(NamedTuple):
    kind: str
    """A fence's language, or `indented` or `inline`."""
    text: str
    line: int


class Page(NamedTuple):
    code: list[Code]
    """In the order of reading."""
    links: list[str]
    table_links: list[str]
    anchors: set[str]


@functools.cache
def page_of(name):
    return parsed((ROOT / name).read_text(encoding="utf-8"))


def parsed(text):
    page, headings = Page([], [], [], set()), Counter()
    line, before = 1, ""
    for token in MarkdownIt().enable("table").parse(text):
        line = token.map[0] + 1 if token.map else line
        if token.type == "fence":
            page.code.append(Code(token.info.strip(), token.content, line))
        elif token.type == "code_block":
            page.code.append(Code("indented", token.content, line))
        elif token.type == "html_block" and not token.content.startswith("<!--"):
            page.code.append(Code("html", token.content, line))
        elif token.type == "inline":
            spans = token.children
            page.code.extend(
                Code("inline", each.content, line) for each in spans if each.type == "code_inline"
            )
            links = [each.attrs[key] for each in spans for key in ("href", "src") if key in each.attrs]
            page.links.extend(links)
            if before == "td_open":
                page.table_links.extend(links)
            if before == "heading_open":
                anchor = _anchor_of("".join(each.content for each in spans))
                page.anchors.add(f"{anchor}-{headings[anchor]}" if headings[anchor] else anchor)
                headings[anchor] += 1
        before = token.type
    return page


def commands_in(script):
    """The words of each command in some lines of shell."""
    lines = script.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def _anchor_of(heading):
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
