import hts
from tests.panels import service


def test_the_note_on_summed_columns_suggests_their_structure():
    frame = service(30).to_frame().query("level == 'region/site*kind'").drop(columns="level")
    for structure in (None, "site"):
        notes = " ".join(hts.read(frame, structure=structure).notes)
        assert "--structure 'region/site*kind'" in notes
        assert "earlier row" not in notes
