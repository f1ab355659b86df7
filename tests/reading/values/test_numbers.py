import numpy as np
import pytest

import hts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date;n\n2024-01-01;1.234\n2024-01-02;2.345\n", {}, "thousands or a decimal.*--decimal"),
        ("date,n\n2024-01-01,7\n2024-01-02,<5\n", {}, "row 3.*--suppressed"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


def test_flags_settle_what_is_ambiguous(read):
    text = "date;n\n01/02/2024;1.234\n02/02/2024;*\n"
    demand = read(text, date_order="day-first", decimal="comma", suppressed="2")
    assert (demand.freq.name, demand.values.tolist()) == ("day", [[1234, 2]])
    assert np.isnan(read(text, date_order="day-first", decimal="point", suppressed="missing").values[0, 1])
