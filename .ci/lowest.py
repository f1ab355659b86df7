"""Run every demo, a workbook and the app, with whatever versions are installed. `make lowest` calls it."""

import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pandas as pd

import hts
from hts.cli import app
from hts.cli.demo import Service

for service in Service:
    app(["demo", service.value, "--out", f"demos/{service.value}"], standalone_mode=False)

rows = pd.read_csv("demos/clinics/input/demand.csv")
rows.to_excel("clinics.xlsx", index=False, engine="xlsxwriter")
from_text, from_workbook = (hts.read(each, config="clinics") for each in (rows, "clinics.xlsx"))
pd.testing.assert_frame_equal(from_workbook.to_frame(), from_text.to_frame())
hts.forecast(from_workbook, models="naive").save("demos/workbook")

command = [sys.executable, "-I", "-m", "hts", "app", "demos", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = next(line for line in server.stdout if line.startswith("http")).strip()
        page = build_opener(ProxyHandler({})).open(address.replace("/?", "/services/week/data?")).read()
    finally:
        server.terminate()
assert b"How your data were read" in page
print("The demos, a workbook and the app ran.")
