"""Run every demo, and forecast from a workbook, with whatever versions are installed. `make lowest` calls it."""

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
print("The demos and a workbook ran.")
