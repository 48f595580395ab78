"""Messages in the browser name a page and a field where the terminal names a key or a command."""

import re

import pytest

from outagebook.sentences import SENTENCES
from outagebook.web.references import prose, setting_name
from outagebook.web.setting_fields import SECTIONS
from outagebook.workspace.settings import Settings, Source


def links(text):
    return re.findall(r'href="([^"]*)"', prose(text))


@pytest.mark.parametrize(
    ("message", "addresses"),
    [
        ("Set `indices.by`.", ["/settings#indices.by"]),
        ("Задайте `period: {first: '2020-01-01'}`.", ["/settings#first"]),
        ("params.yaml, group_by: 'x' has 3,000 values.", ["/settings#group_by"]),
        ("Give `major_events.threshold_min`.", ["/settings/indices#rules"]),
        ("Responda con `outagebook answer a-b yes`.", ["/questions"]),
        ("Set `timezone` (with `outagebook read`, --timezone).", ["/"]),
        ("Name it under `columns` (in params.yaml).", ["/"]),
        ("Use `corrections` (data/corrections.csv).", ["/mend"]),
        ("Raise `timeout_s`.", ["/settings?text=open#text"]),
    ],
)
def test_a_key_or_a_command_becomes_a_link_in_any_language(message, addresses):
    assert links(message) == addresses
    assert not re.search("params.yaml|outagebook|--|`", prose(message))


def test_a_value_is_named_as_its_field_names_it():
    assert "3 April" in prose("`day_first: true`") and "4 March" in prose("`day_first: false`")
    assert "First day: 2020-01-01" in prose("`period: {first: '2020-01-01'}`")


def test_other_text_stays_text():
    assert (
        prose("'<b>' (2 rows) in my-params.yaml")
        == "&#39;&lt;b&gt;&#39; (2 rows) in my-params.yaml"
    )
    for odd in ["`<i>: [`", "`encoding: <script>`", "`{a: *b}`", "`&a {k: *a}`", "`? [1]: 2`"]:
        assert not re.search("<(i|script)", prose(odd))


def test_a_setting_of_a_comparison_is_named_by_its_field():
    assert setting_name("sources.grid.timezone") == "Time zone of the times (grid)"
    assert setting_name("indices.rules.filed.planned") == "Count planned interruptions (filed)"
    assert setting_name("indices.targets.saifi.2024") == "Target: SAIFI (2024)"
    assert setting_name("seed") == "seed"


def test_no_finding_or_question_shows_a_command_or_a_key_that_has_no_field():
    keys = {*Source.model_fields, *Settings.model_fields, "register"}
    left = {
        code: shown
        for code, template in SENTENCES.items()
        for html in [prose(template.replace("{{", "{").replace("}}", "}"))]
        for shown in re.findall(r"<code>([^<]*)|(?<!-)--[a-z]+", html)
        if re.split(r"[.: ]", shown)[0] in {*keys, "outagebook", ""}
    }
    assert set(left.values()) <= {"causes"}  # the groups of causes are only in the text


def test_every_field_is_of_a_setting():
    given = {"sources": [{"name": "a", "path": "b"}], "register": "c", "customers_served": "d"}
    settings = Settings.model_validate(given).model_dump(by_alias=True)
    for section in SECTIONS:
        for fields, values in [
            (section.fields, settings),
            (section.source_fields, settings["sources"][0]),
        ]:
            for field in fields:
                *parents, key = field.key.split(".")
                assert key in (values[parents[0]] if parents else values), field.key
