import hts
from tests.panels import service


def test_checkpoints_serve_only_the_same_job(tmp_path):
    def resumed(demand, **options):
        result = hts.backtest(demand, models="naive", horizon=5, folds=2, checkpoints=tmp_path, **options)
        return any(note.startswith("Resumed") for note in result.notes)

    assert not resumed(service())
    assert resumed(service(), jobs=1)
    assert not resumed(service(), seed=1)
    assert not resumed(service(seed=1))
    assert not resumed(service(), holidays="GB-WLS")
