"""`hts crews`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts.cli.flags import Config, Data, FailOnWarning, Out, exit_if_warned, with_flags
from hts.cli.starting import compute
from hts.options.job import read_job
from hts.options.reading import ReadOptions
from hts.options.requests import CrewsRequest
from hts.options.staffing import NEXT_HOURS

if TYPE_CHECKING:
    from hts.api.backtest import Backtest
    from hts.api.crews import Crews

_MOST_ROWS = 12
_MAIN_FILES = ("crews", "shifts", "rota", "shortfalls", "workforce")


@with_flags(ReadOptions, CrewsRequest)
def crews(data: Data, out: Out, config: Config = None, fail_on_warning: FailOnWarning = False, **options: Any) -> None:
    """Find the crews for each hour and the shifts that supply them, or judge a roster."""
    from hts.execution.checkpoints import checkpoints_for, discard_checkpoints

    options["freq"] = options["freq"] or "hour"
    _, result = compute("crews", data, config, options, out, checkpoints=checkpoints_for(out))
    finish_crews(result, out)
    discard_checkpoints(checkpoints_for(out))
    exit_if_warned(result.notes, fail_on_warning)


def imply_hours(config: str | None, options: dict[str, Any]) -> None:
    """Job times imply them."""
    given = ({} if config is None else read_job(config)) | {k: v for k, v in options.items() if v is not None}
    if given.keys() & {"job_minutes", "job_columns"} and "freq" not in given:
        options["freq"] = "hour"


def finish_crews(result: "Crews", out: Path) -> None:
    from hts.cli.terminal import results, show_notes, show_table
    from hts.output.crew_wording import scenario_rows, target_sentence
    from hts.output.figures.workforce import next_hours_table, whole_workforce
    from hts.output.wording import figure, percent, series_names

    out = result.save(out)
    show_notes(result.notes)
    run, console = result._abridged, results()
    record, hours, pools = run.record, result.crews["date"], run.tables["pools.csv"].head(_MOST_ROWS)
    one, many = record["crews"]["unit"]
    did = "Judged the roster" if record["crews"]["judged"] else f"Planned {many}"
    console.print(f"{did} from {hours.iloc[0]:%Y-%m-%d} to {hours.iloc[-1]:%Y-%m-%d}. {target_sentence(record)}\n")
    names = series_names(pools, run.keys)
    columns = {"pool": names, "jobs": pools["mean"], f"{one} hours needed": pools["needed_hours"]}
    if "rostered_hours" in pools:
        columns["rostered"] = pools["rostered_hours"]
    if allowance := record["settings"]["allowance"]:
        columns["available"] = pools["rostered_hours"] * (1 - allowance)
    if record["crews"]["judged"]:
        columns["hours short"] = pools["hours_short"]
    in_every_hour = record["crews"]["target"] == "each-hour"
    shares = {"on time": "on_time"} | (
        {"utilisation": "utilisation"} if in_every_hour else {"at worst": "worst_on_time"}
    )
    columns |= {heading: map(percent, pools[name]) for heading, name in shares.items()}
    show_table(columns, zip(*columns.values(), strict=True))
    if len(result.pools) > len(pools):
        console.print(f"All {len(result.pools):,} pools are in pools.csv.")
    if "gap" in pools and run.tables["pools.csv"]["gap"].notna().all():
        gap = run.tables["pools.csv"]["gap"].max()
        console.print(
            f"\nThese shifts cost at most {max(gap, 1e-4):.2%} more than the best." if gap else "\nNo shifts cost less."
        )
    if len(more := run.tables.get("next_hours.csv", ())):
        best, gain = next_hours_table(run)["Pool"][0], figure(more["jobs_on_time"].sum())
        console.print(
            f"\nAnother {NEXT_HOURS} hours a week would put {gain} more jobs on time in each, most in {best}."
        )
    staff = whole_workforce(run)
    cost = "" if staff["cost"] is None else f", and the shifts cost {figure(staff['cost'])}"
    console.print(f"That takes {figure(staff['wte'])} whole-time staff on average{cost}.")
    if what_ifs := scenario_rows(run.tables):
        console.print()
        rows = [(row["name"], row["hours"], row["more"], percent(row["on_time"])) for row in what_ifs]
        show_table(["scenario", f"{one} hours needed", "change", f"on time with {many} unchanged"], rows)
    files = [str(out / f"{name}.csv") for name in _MAIN_FILES if f"{name}.csv" in run.tables]
    console.print(f"\nOpen {out / 'report.html'}. The figures are in {', '.join(files)}.", soft_wrap=True)


def show_replays(result: "Backtest") -> None:
    from hts.cli.terminal import results, show_table
    from hts.output.wording import percent, series_names

    run = result._computed
    if (table := run.tables.get("replay_summary.csv")) is not None:
        table = table.head(_MOST_ROWS)
        results().print("\nThe share of jobs on time, when those that came were run through each origin's plan:\n")
        headings = {"promised": "promised", "delivered": "delivered", "worst_delivered": "in the worst hour of the day"}
        headings |= {"delivered_as_logged": "with the log's own times"} if "logged" in table else {}
        shares = (map(percent, table[name]) for name in headings)
        rows = zip(series_names(table, run.keys), *shares, strict=True)
        show_table(["pool", *headings.values()], rows)
    if (table := result.tables.get("capacity_replay")) is not None:
        total = table.iloc[0]
        results().print(
            f"\nCapacity for the total fell short in {total['short']:,} of {total['periods']:,} scored periods, "
            f"where {1 - total['promised']:.0%} were allowed."
        )
