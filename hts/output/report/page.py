"""Put a report's words, data, styles and scripts into one page."""

import json
from functools import partial
from importlib import import_module
from importlib.resources import files
from pathlib import Path

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output import wording
from hts.output.parts import stored_as
from hts.output.report.about import about_section
from hts.output.report.problems import problem_spans
from hts.output.report.replay import replay_words

_ASSETS = Path(__file__).parent / "assets"


def write_report(run: Run, path: Path) -> None:
    import jinja2

    record, kind = run.record, run.record["kind"]
    # Each kind of run has a module, a template and a script of its name. Only the one needed is loaded.
    words, data = getattr(import_module(f"hts.output.report.{kind}"), f"{kind}_section")(run)
    about_words, about_data = about_section(run)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "figure": wording.figure,
        "day": wording.day,
        "change": wording.change,
        "percent": wording.percent,
        "level": wording.level,
        "stored": partial(stored_as, record),
    }
    scripts = [
        files("plotly") / "package_data/plotly.min.js",
        *(_ASSETS / f"{name}.js" for name in ("charts", "picker", "about", kind)),
    ]
    details = {
        name: record[name] for name in ("ensemble", "settings", "inputs", "versions", "timings") if name in record
    }
    page = environment.get_template(f"{kind}.html").render(
        **words,
        **about_words,
        **replay_words(run),
        record=record,
        unit=Frequency(record["data"]["freq"]).noun,
        banners=wording.banners(record),
        adding_up=wording.ADDING_UP,
        details=json.dumps(details, indent=2, ensure_ascii=False, sort_keys=True),
        data={
            "keys": record["data"]["keys"],
            "unit": record["data"]["freq"],
            "problems": problem_spans(run),
            **data,
            **about_data,
        },
        styles=(_ASSETS / "report.css").read_text(encoding="utf-8"),
        scripts=[script.read_text(encoding="utf-8") for script in scripts],
    )
    path.write_text(page, encoding="utf-8")
