import pytest

import hts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [("date,n,n\n2024-01-01,7,1\n", {"value": "n"}, "2 columns named 'n'")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)
