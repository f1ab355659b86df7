"""Put a report's words, data and scripts into one page."""

import json
from importlib import import_module
from importlib.resources import files
from pathlib import Path

from hts.jobs.run import Run
from hts.output.report.about import about_section
from hts.output.report.problems import problem_spans
from hts.output.report.replay import replay_words
from hts.output.report.template import ASSETS, render
from hts.output.wording import banners


def write_report(run: Run, path: Path) -> None:
    path.write_text(draw_report(run), encoding="utf-8")


def draw_report(run: Run) -> str:
    record, kind = run.record, run.record["kind"]
    # Each kind of run has a module, a template and a script of its name. Only the one needed is loaded.
    words, data = getattr(import_module(f"hts.output.report.{kind}"), f"{kind}_section")(run)
    about_words, about_data = about_section(run)
    scripts = [
        files("plotly") / "package_data/plotly.min.js",
        *(ASSETS / f"{name}.js" for name in ("charts", "picker", "about", kind)),
    ]
    details = {
        name: record[name] for name in ("ensemble", "settings", "inputs", "versions", "timings") if name in record
    }
    return render(
        ASSETS / f"{kind}.html",
        record,
        scripts,
        **words,
        **about_words,
        **replay_words(run),
        banners=banners(record),
        details=json.dumps(details, indent=2, ensure_ascii=False, sort_keys=True),
        data={
            "keys": record["data"]["keys"],
            "unit": record["data"]["freq"],
            "weekEnding": record["data"].get("week_ending", False),
            "problems": problem_spans(run),
            **data,
            **about_data,
        },
    )
