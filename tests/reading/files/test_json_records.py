import json

import pytest

import hts
from tests.reading.samples import CLEAN, assert_clean

RECORDS = CLEAN.astype({"date": str}).to_dict("records")


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=2),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"success": True, "result": {"fields": [{"id": "date"}], "records": RECORDS}}),
        json.dumps({"features": [{"attributes": each} for each in RECORDS]}),
        CLEAN.to_json(orient="records"),
        json.dumps(RECORDS).encode("utf-16"),
    ],
    ids=["array", "lines", "wrapped", "nested", "milliseconds", "utf-16"],
)
def test_records(read, text):
    assert_clean(read(text, structure="site"))


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"n": 1}\n{"n": 2,\n', "line 3 is not valid JSON"), (CLEAN.to_json(), "not records"), ("[]", "no rows")],
)
def test_what_is_not_records_is_named(read, text, message):
    with pytest.raises(hts.InputError, match=message):
        read(text)
