import pytest

import hts
from hts.options.job import read_job
from tests.panels import service


@pytest.mark.parametrize("name", ["ambulance", "hospital", "clinics"])
def test_shipped_jobs_are_valid(name):
    assert "structure" in read_job(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_job_serves_every_call_finds_its_files_and_yields_to_keywords(tmp_path, encoding):
    job = 'structure = "region/site"\r\nhorizon = 4\r\npaths = 10\r\nmodels = ["glm"]\r\ncalendar = "days.csv"\r\n'
    (tmp_path / "job.toml").write_bytes(job.encode(encoding))
    (tmp_path / "days.csv").write_text("kind,start,end\nfair,2020-02-01,2020-02-09\nfair,2021-02-01,2021-02-09\n")
    rows = service().to_frame().query("level == 'region/site'")[["region", "site", "date", "actual"]]
    result = hts.forecast(hts.read(rows, config=tmp_path / "job.toml"), horizon=2)
    assert [result.record["settings"][name] for name in ("horizon", "paths", "models")] == [2, 10, ["glm"]]
    assert "fair" in set(result.tables["glm_effects"]["term"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("horizn = 4", "Did you mean 'horizon'"),
        ('horizon = "four"', "--horizon takes a whole number"),
        ("", "sets no option"),
        ("structure = a/b", "not valid TOML"),
        ('totals = "weak"', "Did you mean 'week'"),
        ("score-from = 1\nscore_from = 2", "twice"),
    ],
)
def test_a_bad_job_names_the_file_and_the_fault(tmp_path, text, message):
    (tmp_path / "job.toml").write_text(text)
    with pytest.raises(hts.InputError, match=f"job.toml.*{message}"):
        read_job(tmp_path / "job.toml")
