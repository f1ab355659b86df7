import subprocess
import sys
import time

from tests.panels import service


def test_a_killed_backtest_resumes_to_the_same_result(tmp_path, run_hts):
    data = tmp_path / "demand.csv"
    service(400).to_frame().query("level == 'region/site*kind'").drop(columns="level").to_csv(data, index=False)
    job = ["backtest", data, "--structure", "region/site*kind", "--models", "study", "--horizon", "14"]
    job += ["--folds", "12", "--paths", "400", "--jobs", "1", "--out"]

    process = subprocess.Popen([sys.executable, "-m", "hts", *job, tmp_path / "run"], stderr=subprocess.DEVNULL)
    while process.poll() is None and not list(tmp_path.glob(".run.partial/*.npz")):
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert not (tmp_path / "run").exists()

    status, _, err = run_hts(*job, tmp_path / "run")
    assert status == 0
    assert "Resumed" in err
    assert not (tmp_path / ".run.partial").exists()
    run_hts(*job, tmp_path / "whole")
    assert (tmp_path / "run/scores.csv").read_bytes() == (tmp_path / "whole/scores.csv").read_bytes()
