import pytest

from hts.data.frequency import Frequency
from hts.output.wording import span, up_to, without_offsets


@pytest.mark.parametrize(
    ("freq", "first", "last", "words", "end"),
    [
        (Frequency("day"), "2025-03-03", "2025-03-09", "3 to 9 Mar 2025", "9 Mar 2025"),
        (Frequency("day"), "2025-12-29", "2026-01-04", "29 Dec 2025 to 4 Jan 2026", "4 Jan 2026"),
        (Frequency("day"), "2025-04-01", "2026-03-31", "Apr 2025 to Mar 2026", "31 Mar 2026"),
        (Frequency("week"), "2025-03-24", "2025-03-31", "24 Mar to 6 Apr 2025", "6 Apr 2025"),
        (Frequency("week", week_ending=True), "2025-03-09", "2025-03-09", "3 to 9 Mar 2025", "9 Mar 2025"),
        (Frequency("month"), "2025-07-01", "2025-07-01", "Jul 2025", "Jul 2025"),
        (Frequency("quarter"), "2025-03-01", "2025-06-01", "Jan to Jun 2025", "Jun 2025"),
        (Frequency("hour"), "2025-01-06 08:00-05:00", "2025-01-06 11:00-05:00", "6 Jan 2025 08:00 to 12:00", None),
        (Frequency("hour"), "2025-03-08 00:00-05:00", "2025-03-09 23:00-04:00", "8 to 9 Mar 2025", None),
        (Frequency("4h"), "2025-01-06 20:00", "2025-01-07 00:00", "6 Jan 20:00 to 7 Jan 2025 04:00", None),
    ],
)
def test_dates_are_worded_as_the_periods_that_they_stand_for(freq, first, last, words, end):
    assert span(first, last, freq) == words
    assert end in (None, up_to(last, freq))


def test_a_stored_note_loses_its_offsets_but_not_what_it_quotes():
    note = "From 2025-01-06 08:00{}, pass --until '2025-01-06 07:00-05:00'."
    assert without_offsets(note.format("-05:00")) == note.format("")
