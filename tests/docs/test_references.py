"""What the manual names exists, and what is public is in the manual."""

import inspect
import re
from dataclasses import fields

import click
import pytest

import fairsub_pyomo
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.options import Options
from tests.docs.pages import BLOCK, PAGES, ROOT, each, lines, prose, read

API = read(ROOT / "docs/api.md")
OTHER_PROGRAM = re.compile(r"\s*(\S*/)?(pip|dask|pytest|apt-get) ")


def links(page):
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def flags_of(command):
    context = click.Context(command)
    flags = {flag for p in command.get_params(context) for flag in (*p.opts, *p.secondary_opts)}
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            flags |= flags_of(command.get_command(context, name))
    return flags


def words_in_code(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", BLOCK.sub("", text)))))


@each(PAGES)
def test_links_resolve(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file), f"{file.name}#{anchor}"


def test_the_readme_links_every_page():
    readme, *others = PAGES
    assert set(others) <= {file for file, _ in links(readme)}


@each(PAGES)
def test_flags_exist(page):
    pieces = prose(page).split("`")
    pieces += [line for block in BLOCK.finditer(read(page)) for line in lines(block["code"])]
    ours = "\n".join(piece for piece in pieces if not OTHER_PROGRAM.match(piece))
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", ours)) <= flags_of(main)


def test_the_api_page_has_a_section_for_each_public_name_and_no_other():
    assert sorted(re.findall(r"^### `(\w+)", API, re.M)) == sorted(fairsub_pyomo.__all__)


@pytest.mark.parametrize("name", [name for name in fairsub_pyomo.__all__ if name.islower()])
def test_a_function_s_section_names_its_arguments(name):
    section = API.partition(f"### `{name}(")[2].partition("\n#")[0]
    arguments = inspect.signature(getattr(fairsub_pyomo, name)).parameters.values()
    wanted = {argument.name for argument in arguments if argument.kind != argument.VAR_KEYWORD}
    if name == "solve":
        wanted |= {field.name for field in fields(Options)}
    assert wanted <= words_in_code(f"`{section}")


def test_the_results_page_names_every_field_of_the_summary():
    named = words_in_code(read(ROOT / "docs/results.md"))
    assert {field.name for field in fields(fairsub_pyomo.Summary)} <= named


def test_the_manual_names_every_flag():
    manual = "\n".join(map(read, PAGES))
    named = set(re.findall(r"--[a-z][a-z0-9-]*", manual)) | {"--help", "--version"}
    assert {flag for flag in flags_of(main) if flag.startswith("--")} <= named
