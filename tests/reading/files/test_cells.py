import numpy as np
import pyarrow as pa
import pytest

from hts.reading.files.cells import as_text, encode, fold, is_empty


def test_case_spaces_and_the_writing_of_accents_are_folded_away():
    assert fold("\ufeff YNYS \u00a0Mo\u0302n\u200b") == "ynys m\u00f4n"


@pytest.mark.parametrize(
    ("cell", "text"), [(7.0, "7"), (None, ""), (np.nan, ""), (0.25, "0.25"), (1.234, "1.2340"), ("007", "007")]
)
def test_a_typed_cell_is_written_as_a_person_would(cell, text):
    assert as_text(cell) == text


def test_a_dictionary_reads_as_the_text_that_it_stands_for():
    first = pa.DictionaryArray.from_arrays([2, None, 1, 2], ["unused", " ", "Hull"])
    second = pa.DictionaryArray.from_arrays([0, 1], ["York", "Hull"])
    codes, texts = encode(column := pa.chunked_array([first, second]))
    assert (codes.tolist(), texts) == ([0, 1, 2, 0, 3, 0], ["Hull", "", " ", "York"])
    assert is_empty(column).tolist() == [False, True, True, False, False, False]
