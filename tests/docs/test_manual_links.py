"""What the manual points to exists: pages, headings, pictures, files of the repository and flags."""

import re
from urllib.parse import unquote, urlsplit

import pytest
from manual import PAGES, ROOT, page_of
from reader import flags_in

from raytrace.cli.program import COMMANDS


def resolves(link, page):
    parts = urlsplit(link)
    if parts.scheme:
        return True
    target = ((ROOT / page).parent / unquote(parts.path)).resolve() if parts.path else ROOT / page
    if not (target.exists() and target.is_relative_to(ROOT)):
        return False
    return not parts.fragment or unquote(parts.fragment) in page_of(target.relative_to(ROOT)).anchors


def inline_code(page):
    return [code.text for code in page_of(page).code if code.kind == "inline"]


@pytest.mark.parametrize("page", PAGES)
def test_links_and_anchors_resolve(page):
    assert [link for link in page_of(page).links if not resolves(link, page)] == []


def test_the_readme_has_every_page_in_its_table():
    assert set(PAGES) - set(page_of("README.md").table_links) == {"README.md"}


def test_every_picture_and_example_is_linked():
    linked = {
        ((ROOT / page).parent / urlsplit(link).path).resolve()
        for page in PAGES
        for link in page_of(page).links
    }
    assert {*ROOT.glob("docs/*.png"), *ROOT.glob("examples/*.py")} - linked == set()


def test_the_files_that_pages_name_exist():
    paths = {
        text
        for page in PAGES
        for text in inline_code(page)
        if re.fullmatch(r"(\.ci|benchmarks|docs|examples|floorplans|tests)/[\w./-]*", text)
    }
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_pages_that_the_code_names_exist():
    sources = [
        path for folder in ("raytrace", "benchmarks", "examples") for path in ROOT.glob(f"{folder}/**/*.py")
    ]
    named = {page for path in sources for page in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8"))}
    assert named - set(PAGES) == set()


def test_the_flags_that_pages_name_exist(reader):
    texts = [reader.help_of(), *map(reader.help_of, COMMANDS)]
    texts += [path.read_text("utf-8") for path in ROOT.glob("benchmarks/*.py")]
    known = flags_in(" ".join(texts))
    named = {
        (flag, page)
        for page in PAGES
        for text in inline_code(page)
        if text.startswith("--")
        for flag in flags_in(text)
    }
    assert named
    assert {(flag, page) for flag, page in named if flag not in known} == set()
