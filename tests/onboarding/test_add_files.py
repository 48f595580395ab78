"""Adding, replacing and removing files, and undoing that. All data is synthetic and planted."""

import csv
import shutil

import pytest
from forms import xlsx

from outagebook import create_workspace, open_workspace
from outagebook.errors import InputError
from outagebook.onboarding.add_files import OnClash, chosen_uses, examine_files, import_files
from outagebook.onboarding.edit_params import params_text
from outagebook.onboarding.file_uses import change_use
from outagebook.onboarding.input_files import Use, input_files

LINES = "Line,Length km\nL1,40\nL2,60\n"
WORKS = "Job,Start,End,Cost\nA,2024-02-01,2024-03-15,5\nB,2024-03-01,2024-04-15,6\n"


def export(month):
    """Two outages in a month."""
    day = f"2024-{month:02}-14"
    rows = [f"{10 * month + n},L{n},{day} 0{n}:00,{day} 09:00,Ice\n" for n in (1, 2)]
    return "No,Line,Start,End,Cause\n" + "".join(rows)


def workbook(**sheets):
    return xlsx({name: [*csv.reader(text.splitlines())] for name, text in sheets.items()})


class Grid:
    """A workspace with some files, whose source reads `path`."""

    def __init__(self, folder, files, path="data/incoming", more=""):
        self.outside, root = folder, folder / "grid"
        for name, content in files.items():
            self.write(root / "data/incoming" / name, content)
        self.write(root / "params.yaml", f"sources:\n  - name: oms\n    path: {path}\n{more}")
        self.workspace = open_workspace(root)

    @staticmethod
    def write(path, content):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def plan(self, name, content, use=None):
        paths = [self.write(self.outside / name, content)]
        return examine_files(self.workspace, paths, OnClash.REPLACE, chosen_uses(paths, use))

    def add(self, name, content, use=None):
        """Add a file without trying its effect first, and return the choice."""
        import_files(self.workspace, self.plan(name, content, use))
        return self.workspace.choices()[0]

    @property
    def outages(self):
        return [file.name for file in input_files(self.workspace) if file.use == Use.OUTAGES]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_path_is_widened_for_as_long_as_a_file_needs_it(tmp_path, order):
    grid = Grid(tmp_path, {"1.csv": export(1), "works.csv": WORKS}, "data/incoming/1.csv")
    before = params_text(grid.workspace)
    added = [grid.add(f"{month}.csv", export(month)) for month in (2, 3)]
    grid.workspace.undo(added[order[0]])
    assert grid.outages == ["1.csv", f"{2 + order[1]}.csv"]
    grid.workspace.undo(added[order[1]])
    assert params_text(grid.workspace) == before


def test_a_file_copied_in_by_hand_outlives_the_one_that_widened_the_path(tmp_path):
    grid = Grid(tmp_path, {"1.csv": export(1), "works.csv": WORKS}, "data/incoming/1.csv")
    grid.add("2.csv", export(2))
    grid.write(grid.workspace.incoming / "3.csv", export(3))
    grid.workspace.remove_file("2.csv")
    assert grid.outages == ["1.csv", "3.csv"]


def test_an_unused_file_that_returns_is_still_unused(tmp_path):
    grid = Grid(tmp_path, {"1.csv": export(1), "works.csv": WORKS}, "data/incoming/1.csv")
    grid.workspace.remove_file("works.csv")
    removal = grid.workspace.choices()[0]
    grid.add("2.csv", export(2))
    grid.workspace.undo(removal)
    assert grid.outages == ["1.csv", "2.csv"] and (grid.workspace.incoming / "works.csv").exists()


def test_a_file_does_not_share_the_fate_of_its_namesake_in_another_folder(tmp_path):
    grid = Grid(tmp_path / "a", {"log.csv": export(2), "2023/LOG.csv": export(1)})
    with pytest.raises(InputError, match="same name"):
        change_use(grid.workspace, "log.csv", Use.UNUSED)
    grid.workspace.remove_file("log.csv")
    assert grid.outages == ["2023/LOG.csv"]
    files = {"1.csv": export(1), "a/works.csv": WORKS, "b/works.csv": WORKS}
    grid = Grid(tmp_path / "b", files, more="    exclude: [works.csv]\n")
    grid.workspace.remove_file("a/works.csv")
    assert grid.outages == ["1.csv"]


@pytest.mark.parametrize("name", ["../../params.yaml", "data/incoming/../lines.csv", "", "."])
def test_only_a_file_of_data_incoming_can_be_removed(tmp_path, name):
    grid = Grid(
        tmp_path, {"1.csv": export(1), "../lines.csv": LINES}, more="register: data/lines.csv"
    )
    with pytest.raises(InputError, match="There is no file"):
        grid.workspace.remove_file(name)


def test_one_file_of_the_customers_served_is_removed_and_the_others_stay(tmp_path):
    files = {f"served/{year}.csv": f"Year,Customers\n{year},900\n" for year in (2023, 2024)}
    grid = Grid(
        tmp_path, files | {"1.csv": export(1)}, more="customers_served: data/incoming/served"
    )
    grid.workspace.remove_file("served/2023.csv")
    assert grid.workspace.settings().customers_served.path == "data/incoming/served"


def test_the_reference_stray_tables_are_not_used(tmp_path, reference_data):
    paths = sorted((reference_data.parent / "cases/next-month/stray-tables").iterdir())
    workspace = Grid(tmp_path, {"1.csv": export(1)}).workspace
    plan = examine_files(workspace, paths, OnClash.ASK, {})
    assert [file.use for file in plan.files] == [Use.UNUSED] * 4


def test_a_displaced_register_does_not_return_once_its_file_is_deleted(tmp_path):
    files = {"1.csv": export(1), "lines.csv": LINES}
    grid = Grid(tmp_path, files, more="register: data/incoming/lines.csv\n")
    grid.add("new lines.csv", LINES + "L3,5\n")
    assert grid.outages == ["1.csv"]
    (grid.workspace.incoming / "lines.csv").unlink()
    grid.workspace.remove_file("new lines.csv")
    assert grid.workspace.settings().assets is None


def test_replace_is_a_yes_and_an_undo_that_was_cut_short_can_be_repeated(tmp_path):
    grid = Grid(tmp_path, {"log.csv": export(1)})
    said = grid.workspace.add_files(
        grid.write(tmp_path / "LOG.csv", export(2)), if_exists="replace"
    )
    assert "There is no longer any record in January 2024." in said and grid.outages == ["log.csv"]
    (kept,) = grid.workspace.root.glob("data/removed/*/log.csv")
    assert kept.read_text() == export(1)
    shutil.copy(kept, grid.workspace.incoming)  # as an undo does before it writes the log
    grid.workspace.undo(1)
    assert grid.workspace.choices() == []


def test_the_register_of_a_later_workbook_is_asked_about_if_it_differs(tmp_path):
    grid = Grid(tmp_path, {"1.csv": export(1)})
    grid.add("april.xlsx", workbook(Log=export(4), Lines=LINES))
    assert not grid.plan("may.xlsx", workbook(Log=export(5), Lines=LINES)).needs_confirmation
    longer = workbook(Log=export(5), Lines=LINES + "L3,5\n")
    assert not grid.plan("may.xlsx", longer, "outages").needs_confirmation
    assert grid.plan("may.xlsx", longer).needs_confirmation
    choice, settings = grid.add("may.xlsx", longer), grid.workspace.settings
    assert (settings().assets.path, settings().assets.sheets) == (
        "data/incoming/may.xlsx",
        ("Lines",),
    )
    assert grid.outages == ["1.csv", "april.xlsx", "may.xlsx"]
    grid.workspace.undo(choice)
    assert settings().assets.path == "data/incoming/april.xlsx"


def test_a_list_of_planned_outages_needs_no_cause(tmp_path):
    planned = "Order,Line,Start,End,Crew\n7,L1,2024-01-20 08:00,2024-01-20 12:00,B\n"
    grid = Grid(tmp_path, {"1.csv": export(1)}, more="    planned_files: [switching.csv]\n")
    plan = grid.workspace.preview_files(grid.write(tmp_path / "switching.csv", planned))
    assert (plan.effect.added, plan.needs_confirmation) == (1, False)


def test_first_files_have_their_settings_inferred_though_their_use_is_named(bench, tmp_path):
    workspace = open_workspace(bench.root)
    workspace.add_files(Grid.write(tmp_path / "lines.csv", LINES), use="register")
    workspace.add_files(Grid.write(tmp_path / "log.csv", export(1)), use="outages")
    made = create_workspace(tmp_path / "by init", workspace.incoming)
    assert params_text(workspace) == params_text(made)


def test_a_first_file_without_any_time_is_not_taken_for_outages(tmp_path):
    tables = {
        "log.csv": export(1),
        "meters by area.csv": 'Area,2023,2024\nNorth,"8,200","8,310"\nCoast,900,950\n',
        "depots.csv": "Depot,Vans\nNorth,4\nCoast,7\n",
    }
    paths = [Grid.write(tmp_path / name, text) for name, text in tables.items()]
    files = input_files(create_workspace(tmp_path / "grid", paths))
    assert [file.name for file in files if file.use in {Use.OUTAGES, Use.SERVED}] == ["log.csv"]
