import json


def test_blanks_repeats_spellings_and_undated_rows_are_accounted_for(tmp_path, run_hts):
    (tmp_path / "a.csv").write_text(
        "date,site,patient,calls\n2024-01-01,York,SECRET,1\n2024-01-01, york ,SECRET,2\n,York,SECRET,9\n"
        "2024-01-02,York,SECRET,.\n2024-01-03,York,SECRET,N/A\n2024-01-04,,SECRET2,4\n2024-01-04,Hull,SECRET,7\n"
    )
    job = ["check", tmp_path / "a.csv", "--structure", "site", "--exclude", "site=Hull"]
    _, out, _ = run_hts(*job, "--json")
    facts = json.loads(out)
    assert [facts[name] for name in ("rows_in", "rows_used", "total", "missing_values", "bottom_series")] == [
        7,
        5,
        7,
        2,
        2,
    ]
    assert [entry["examples"] for entry in facts["set_aside"]] == [["a.csv, row 4"], ["a.csv, row 8"]]
    for said in ("merged, as 'York'", "added to it (the first is a.csv, row 3)", "taken as missing"):
        assert any(said in note for note in facts["notes"])
    shown = run_hts(*job)[1]
    assert "7 rows in = 5 used + 2 set aside" in shown
    assert "SECRET" not in out + shown
