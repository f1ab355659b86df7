import pandas as pd
import pytest

from hts.errors import InputError
from hts.reading.inputs.roster import read_roster
from hts.reading.inputs.shifts import read_shifts
from tests.calls import calls

DEMAND = calls(days=15)
WEEK = pd.date_range("2025-03-17", periods=168, freq="h")
ROWS = pd.DataFrame(
    [(area, day, "day", "08:30", 9, 3) for area in ("West", "east") for day in pd.date_range("2025-03-17", periods=5)],
    columns=["area", "date", "shift", "start", "hours", "crews"],
)


def roster_of(rows, level=1, hours=WEEK):
    return read_roster(rows, DEMAND, DEMAND.hierarchy.levels[level], hours)


def test_a_roster_may_end_before_a_weekend_that_it_never_works():
    rows = roster_of(ROWS).rows
    assert list(rows["pool"]) == [1] * 5 + [0] * 5
    assert rows["end"][0] == pd.Timestamp("2025-03-17 17:30")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ROWS, 0), "row 1: it has a label for area, but --pool is total"),
        ((ROWS[:5],), "no rows for area=East"),
        ((ROWS.replace("east", "North"),), "row 6.*no series area=North"),
        ((ROWS.assign(crews=1.5),), "row 1: crews must be a whole number"),
        ((ROWS.iloc[[0, 0]],), "row 2: an earlier row"),
        ((ROWS, 1, WEEK + pd.Timedelta(days=1)), "nothing for 2025-03-24"),
    ],
)
def test_faults_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        roster_of(*arguments)


TIMES = pd.DataFrame({"shift": ["day", "night"], "start": ["07:00", "19:00"], "hours": 12, "cost": [600, 750]})
DAYS = pd.date_range("2025-03-16", "2025-03-23")
LONG = pd.DataFrame({"date": DAYS}).merge(TIMES.drop(columns="cost"), how="cross")
LONG = LONG.assign(weekday=LONG["date"].dt.strftime("%a"), crews=LONG["date"].dt.weekday + 3 * LONG["shift"].eq("day"))
WEEKLY = LONG.drop(columns="date").drop_duplicates()


def grid(rows, across, down=("shift", "start", "hours")):
    return rows.pivot(index=list(down), columns=across, values="crews").replace(0, None).reset_index()


def worked(source):
    shifts = read_shifts(TIMES, DEMAND.options)
    rows = read_roster(source, DEMAND, DEMAND.hierarchy.levels[0], WEEK, shifts).rows
    rows = rows[(rows["end"] > WEEK[0]) & (rows["crews"] > 0)].sort_values("begin")
    return rows[["shift", "begin", "end", "crews", "cost"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "layout",
    [
        WEEKLY,
        WEEKLY.rename(columns={"weekday": "Day"}).replace("Mon", "MONDAY").drop(columns=["start", "hours"]),
        grid(WEEKLY, "weekday").assign(Total=9),
        grid(LONG.assign(date=LONG["date"].dt.strftime("%a %d/%m/%Y")), "date"),
        grid(LONG, "date", ["shift"]),
        grid(LONG, "shift", ["date"]),
        pd.concat([WEEKLY.assign(crews=WEEKLY["crews"].clip(upper=8)), LONG[LONG["crews"] > 8].assign(crews=1)]),
    ],
    ids=["weekly", "names alone", "weekdays across", "dates across", "ISO dates", "shifts across", "with extras"],
)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_every_layout_gives_the_same_shifts(layout, ending, tmp_path):
    path = tmp_path / f"rota.{ending}"
    (layout.to_csv if ending == "csv" else layout.to_excel)(path, index=False)
    found = worked(path)
    assert found == worked(LONG.drop(columns="weekday"))
    assert found[0] == ["night", pd.Timestamp("2025-03-16 19:00"), pd.Timestamp("2025-03-17 07:00"), 6, 750]


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (WEEKLY.drop(columns="weekday"), "does not say when"),
        (WEEKLY.replace("Tue", "Tues-ish"), "names no weekday"),
        (pd.concat([WEEKLY, WEEKLY[:1].assign(weekday="Mon-Fri")]), "an earlier row"),
        (WEEKLY.drop(columns=["start", "hours"]).replace("day", "early"), "no shift of its name"),
        (grid(WEEKLY, "weekday").assign(Tue=2.5), "under 'Tue': crews must be a whole number"),
        (grid(LONG[:8], "date"), "nothing for 2025-03-21"),
    ],
)
def test_faults_in_other_layouts_are_named(layout, message):
    with pytest.raises(InputError, match=message):
        worked(layout)


def test_a_grid_may_name_each_pool_once_and_have_totals(tmp_path):
    lines = [
        "Area,Shift,Start,Hours,Mon-Fri,Sat,Sun",
        "West,day,07:00,12,3,2,",
        ",night,19:00,12,1,1,1",
        ",Total,,,4,3,1",
    ]
    (path := tmp_path / "rota.csv").write_text("\n".join([*lines, "East,day,07:00,12,9,9,9", "Total,,,,13,12,10"]))
    roster = roster_of(path)
    rows = roster.rows[roster.rows["begin"].between(WEEK[0], WEEK[-1])]
    assert rows.groupby(["pool", "shift"])["crews"].sum().to_dict() == {(0, "day"): 63, (1, "day"): 17, (1, "night"): 7}
    assert len(roster.notes) == 2
