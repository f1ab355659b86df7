"""A real `hts app` on loopback, and made-up files to give it."""

import subprocess
import sys
import time
from urllib.parse import urlsplit

import httpx
import numpy as np
import pandas as pd
import psutil

QUICK = "paths = 60\njobs = 1\n"


class Server:
    def __init__(self, root, *flags):
        self.root = root
        command = [sys.executable, "-m", "hts", "app", root, "--no-browser", *(flags or ("--port", "0"))]
        self.process = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = next(line for line in self.process.stdout if line.startswith("http")).strip()
        self.origin, self.port = self.address.split("/?")[0], urlsplit(self.address).port
        self.client = httpx.Client(base_url=self.origin, headers={"Origin": self.origin}, timeout=120, trust_env=False)
        self.client.get(self.address).raise_for_status()

    def service(self, name, job="", rows=None):
        """A service folder, made by hand."""
        (folder := self.root / name / "extracts").mkdir(parents=True)
        (counts() if rows is None else rows).to_csv(folder / "first.csv", index=False)
        (folder.parent / "service.toml").write_text(job + QUICK)
        return folder.parent

    def finish(self, name):
        until(lambda: not self.client.get(f"/services/{name}/progress").json()["running"])

    def stop(self):
        self.client.close()
        self.process.kill()
        self.process.communicate()


def until(done, seconds=180):
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def contents(folder):
    """Without the dot-files, which hold no part of a service."""
    files = (path for path in folder.rglob("*") if path.is_file())
    named = {path.relative_to(folder).as_posix(): path for path in files}
    return {name: path.read_bytes() for name, path in named.items() if "/." not in f"/{name}"}


def counts(first="2024-01-01", last="2024-04-28", sites=("Ash", "Birch", "Cedar")):
    """A date has the same count in every extract."""
    dates = pd.date_range("2024-01-01", "2024-12-31")
    frames = [
        pd.DataFrame(
            {"date": dates, "region": region, "site": site, "calls": np.random.default_rng(mean).poisson(mean, 366)}
        )
        for region, site, mean in zip(("North", "North", "South"), sites, (40, 20, 60), strict=True)
    ]
    rows = pd.concat(frames).sort_values("date", kind="stable")
    return rows[rows["date"].between(first, last)]


def log(days=35):
    """About 96 incidents a day, each with its own number."""
    rng, count = np.random.default_rng(0), 96 * days
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 86400 * days, count)), "s")
    return pd.DataFrame(
        {"Incident Number": 50000 + np.arange(count), "Called": times, "Area": rng.choice(["East", "West"], count)}
    )
