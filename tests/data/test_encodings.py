import pytest

import hts

HEADER = b"date,site,calls\n"


def rows(*encodings):
    return b"".join(f"2024-01-{day:02},Môn,5\n".encode(each) for day, each in enumerate(encodings, 1))


def test_a_line_of_another_encoding_among_utf8_is_named(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_bytes(HEADER + rows("utf-8", "utf-8", "cp1252", "utf-8"))
    with pytest.raises(hts.InputError, match="line 4 is not UTF-8"):
        hts.read(path, structure="site")


def test_a_file_wholly_in_the_western_code_page_keeps_its_labels(tmp_path):
    path = tmp_path / "western.csv"
    path.write_bytes(HEADER + rows(*["cp1252"] * 4))
    assert hts.read(path, structure="site").hierarchy.bottom_keys["site"].tolist() == ["Môn"]
