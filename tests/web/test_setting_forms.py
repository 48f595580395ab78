"""The everyday settings, made on the pages alone. The expected counts are those planted here."""

import json
import re

import pytest
from visiting import visiting
from workbench import Bench

from outagebook import open_workspace
from outagebook.onboarding.choice_log import read_log

ROWS = [
    f"E{n},L{n % 4 + 1},2023-{n % 12 + 1:02}-{n // 12 + 13} 08:00,"
    f"2023-{n % 12 + 1:02}-{n // 12 + 13} 09:00,{['Ice', 'Upstream'][n % 6 == 0]},100,"
    f"{['North', 'South'][n % 2]},{code},{['Day', 'Night'][n % 3 == 0]}"
    for n, code in enumerate(["7"] * 12 + ["8"] * 6 + ["9"] * 4 + ["No"] * 2)
]
OUTAGES = "\n".join(["id,asset,start,end,cause,customers,region,Code,Shift", *ROWS])
PLAIN = "id,start,end\n" + "\n".join(f"{n},2023-01-2{n} 08:00,2023-01-2{n} 09:00" for n in range(4))


@pytest.fixture
def visitor(bench):
    bench.put("outages.csv", OUTAGES)
    bench.put("served.csv", "region,customers\nNorth,1000\nSouth,4000\n")
    bench.configure(customers_served="data/incoming/served.csv")
    with visiting(bench) as visitor:
        yield visitor


def settings(bench):
    return open_workspace(bench.root).settings()


def choices(bench):
    return [choice.text for choice in read_log(open_workspace(bench.root))[0]]


def offered(shown, name):
    select = re.search(rf'(?s)<select name="{name}">.*?</select>', shown.html)
    return re.findall(r'value="([^"]*)"', select[0]) if select else None


def test_the_everyday_job_needs_no_yaml(bench, visitor):
    shown = visitor.get("/settings/kinds")
    assert "7 12 12 8 6 6 9 4 4 No 2 2" in shown.text
    form = shown.form("/settings/kinds/values", header="Code")
    visitor.send(form, meaning=["failure", "planned", "load_shedding", "no_outage"])

    shown = visitor.get("/settings")
    assert offered(shown, "indices.by") == ["", "region", "Code", "Shift"]
    visitor.send(shown.form("/settings"), **{"indices.by": "region", "group_by": "Shift"})

    shown = visitor.get("/settings/indices")
    shown = visitor.send(shown.form("/settings/indices/add-rule"), preset="eia-861", name="filed")
    typed = {"without": json.dumps(["cause", "Upstream"]), "at_least_min": "3"}
    shown = visitor.send(shown.form("/settings/indices/rule", position="1"), **typed)
    shown = visitor.send(shown.form("/settings/indices/move-rule", position="1"), to="first")
    typed = {"saidi_min.every": "20", "saidi_min.2023": "15.5", "saifi.every": "0.3"}
    visitor.send(shown.form("/settings/indices/targets"), **typed)

    indices = settings(bench).indices
    assert (indices.targets.saidi_min, indices.targets.saifi) == ({2023: 15.5, 2024: 20}, 0.3)
    assert [(r.name, r.at_least_min) for r in indices.rules] == [("filed", 3), ("standard", None)]
    assert len(choices(bench)) == 6 and "“8” means: Planned work" in choices(bench)[0]
    bench.run()
    assert [bench.annual(g).loc[2023, "failures"] for g in ("all", "Shift=Night")] == [12, 4]
    saifi = bench.table("indices").query("span == 'year'").set_index(["rule", "group"])["saifi"]
    # The north has 6 failures, 2 of them upstream, and 3 planned outages, 1 of them upstream. Of
    # its 2 rows of load shedding, 1 is upstream.
    assert saifi["standard", "region=North"] == pytest.approx((6 + 2) * 100 / 1000)
    assert saifi["filed", "region=North"] == pytest.approx((4 + 2 + 1) * 100 / 1000)


def test_a_form_that_is_sent_as_shown_changes_nothing(bench, visitor):
    rules = [
        "aneel",
        {"name": "own", "without": {"cause": "Up*"}, "major_events": {"days": "2023-01-03"}},
    ]
    indices = {"rules": rules, "targets": {"saifi": {2020: 1.25}, "saidi_min": 90}}
    source = {"incidents": [{"by": "id"}, {"by": "asset"}], "without": {"Shift": ["a: b", ""]}}
    causes = [{"group": "Crews", "class": "social", "causes": ["Test*", "Error"]}]
    bench.configure(source, indices=indices, customers_served=1e7, causes=causes)
    before = (bench.root / "params.yaml").read_bytes()
    for page in ("", "/kinds", "/indices", "/reading", "/checks"):
        for form in visitor.get(f"/settings{page}").forms:
            if not form.action.endswith(("-rule", "/text")):
                assert "Nothing was changed" in visitor.send(form).text, form
    assert (bench.root / "params.yaml").read_bytes() == before and not choices(bench)


def test_a_refused_value_names_its_field_and_stays_in_the_form(bench, visitor):
    before = (bench.root / "params.yaml").read_bytes()
    for page, action, name, value, label in [
        ("/checks", "", "gate.max_invalid_share", "5", "Largest share of invalid rows"),
        ("/reading", "", "encoding", "klingon", "Encoding of text files"),
        ("/indices", "/rule", "major_events.threshold_min", "0", "A day is major above"),
        ("/indices", "/targets", "saifi.every", "-1", "SAIFI"),
    ]:
        forms = visitor.get(f"/settings{page}").forms
        form = next(f for f in forms if f.action.endswith(page + action) and name in f.values)
        shown = visitor.send(form, 422, **{name: value})
        assert f"“{label}" in shown.text and "params.yaml" not in shown.text
        assert any(form.values.get(name) == [value] for form in shown.forms)
    assert (bench.root / "params.yaml").read_bytes() == before and not choices(bench)


def test_mappings_are_typed_as_lines_and_a_short_path_is_kept(bench, visitor):
    form = visitor.get("/settings/reading").form("/settings/reading", source="")
    shown = visitor.send(form, **{"customers_served.multiply_by": "1000"})
    form = shown.form("/settings/reading", source="grid")
    visitor.send(form, without="Shift: Night\r\nShift: 10:30", fill_down="cause: No")
    (source,) = settings(bench).sources
    assert (source.without, source.fill_down) == ({"Shift": ("Night", "10:30")}, {"cause": False})
    served = settings(bench).customers_served
    assert (served.path, served.multiply_by) == ("data/incoming/served.csv", 1000)


def test_groups_of_causes_and_assets_from_the_outages_are_on_the_forms(bench, visitor):
    typed = "Storks (Natural): Nest*\r\nStorks (Natural): Wing\r\nOutsiders: Kite\r\nOdd (x): Ice"
    visitor.send(visitor.get("/settings/checks").form("/settings/checks"), causes=typed)
    assert [(g.group, g.cause_class, g.causes) for g in settings(bench).causes] == [
        ("Storks", "natural", ("Nest*", "Wing")),
        ("Outsiders", "social", ("Kite",)),  # the built-in group's class
        ("Odd (x)", "unknown", ("Ice",)),
    ]
    shown = visitor.send(visitor.get("/settings").form("/settings"), from_archive="outages")
    assert settings(bench).assets.from_archive
    visitor.send(shown.form("/settings"), from_archive="")
    assert settings(bench).assets is None


def test_a_code_that_is_an_asterisk_stands_for_no_other(bench, visitor):
    bench.put("outages.csv", OUTAGES.replace(",8,", ",*,"))
    form = visitor.get("/settings/kinds").form("/settings/kinds/values", header="Code")
    shown = visitor.send(form, meaning=["failure", "planned", "failure", "failure"])
    assert "7 12 12 * 6 0 9 4 4 No 2 2" in shown.text


def test_saving_a_column_settles_the_values_left_as_failures(bench, visitor):
    def asked():
        found = [question.finding for question in open_workspace(bench.root).review().questions]
        return {finding.numbers["value"] for finding in found if finding.code == "ask.kind"}

    bench.configure({"kinds": {"Code": {"8": "planned"}}, "exclude": ["served.csv"]})
    assert asked() == {"7", "9"}
    visitor.send(visitor.get("/settings/kinds").form("/settings/kinds/values", header="Code"))
    assert asked() == set()


def test_a_rule_is_offered_no_column_that_it_cannot_name(bench, visitor):
    """The records have columns of their own that are named like these headers."""
    header, *rows = OUTAGES.splitlines()
    rows = [f"{row},{['yes', 'no'][n % 2]},{n % 3}" for n, row in enumerate(rows)]
    bench.put("outages.csv", "\n".join([f"{header},Planned,Open", *rows]))
    headers = re.findall("Rows by their “(.*?)”", visitor.get("/settings/indices").text)
    assert headers == ["cause", "Code", "Shift"]


def test_the_forms_offer_only_what_the_data_has(tmp_path):
    bench = Bench.create(tmp_path / "grid")
    bench.put("outages.csv", PLAIN)
    with visiting(bench) as visitor:
        names = {
            name
            for page in ("", "/indices", "/reading")
            for form in visitor.get(f"/settings{page}").forms
            for name in form.values
        }
        assert {"title", "encoding"} <= names
        assert names.isdisjoint(["group_by", "indices.by", "customers_served", "saifi.every"])
        assert names.isdisjoint(["preset", "hidden_sheets", "length_from", "register.length_unit"])


def test_a_message_leads_to_the_field_that_lets_the_files_be_read(bench, visitor):
    bench.put("outages.csv", 'start,duration_min\n2023-01-20 08:00,"1,355"\n')
    shown = visitor.get("/questions")
    assert "“Decimal mark: Comma” on Settings" in shown.text and "--" not in shown.text
    form = visitor.get(shown.link("#decimal")).form("/settings/reading", source="grid")
    visitor.send(form, decimal=".")
    assert "Decimal mark" not in visitor.get("/questions").text
