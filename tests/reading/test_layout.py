import pytest

import hts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [("2024-01-01,7\n2024-01-02,8\n", {}, "no header row"), ("date,n\n", {}, "no rows"), ("", {}, "empty")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)
