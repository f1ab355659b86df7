from hts.reading.files.months import month_number


def test_names_and_abbreviations_in_several_languages():
    names = "Jänner févr. MÄRZ abril mei giugno juil. Awst Sept października Nov dic"
    assert list(map(month_number, names.split())) == list(range(1, 13))
    assert [month_number(text) for text in ("ma", "jui", "Marchwood")] == [None] * 3
