"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import examples
import pytest

import sppcso_r
from sppcso_r.cli._main import _parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return [text for kind, text in examples.blocks(page) if kind == language]


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if blocks(p, "python") and p not in examples.TUTORIALS],
    ids=lambda page: page.name,
)
def test_python_examples_run(page, empty_folder):
    exec(compile("".join(blocks(page, "python")), page.name, "exec"), {})


@pytest.mark.process
def test_tutorials_print_and_draw_what_they_show(empty_folder):
    for page in examples.TUTORIALS:
        printed = " ".join(examples.run_page(page).split())
        for line in "".join(blocks(page, "text")).splitlines():
            assert " ".join(line.split()) in printed
        for picture in re.findall(r"\(pictures/(.*?)\)", page.read_text("utf-8")):
            assert (empty_folder / picture).exists()


@pytest.mark.process
@pytest.mark.parametrize("language, code", [("sh", "false"), ("r", "stop()")])
def test_a_failing_example_is_noticed(language, code, empty_folder):
    page = empty_folder / "page.md"
    page.write_text(f"```{language}\n{code}\nafterwards=1\n```\n")
    with pytest.raises(RuntimeError, match="This failed"):
        examples.run_page(page)


def test_reference_has_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    listed = re.findall(r"^\.\. auto\w+:: (?:sppcso_r\.)?(\w+)$", page, re.M)
    assert sorted(listed) == [name for name in dir(sppcso_r) if name[0] != "_"]


def commands():
    for page in PAGES:
        for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
            words = shlex.split(line.split(" > ")[0], comments=True)
            if words and words[0].endswith("sppcso"):
                yield words[1:]


@pytest.mark.parametrize("words", list(commands()), ids=" ".join)
def test_commands_are_understood(words):
    assert _parser(words[0]).parse_args(words).command == words[0]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for link in re.findall(r"\]\(([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
