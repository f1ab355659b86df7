import hts
from tests.panels import service


def forecast(periods):
    return hts.forecast(service(periods), models="naive", horizon=2, paths=10)


def test_origin_in_a_folders_name_keeps_a_run_for_each_week(tmp_path):
    for periods in (28, 35):
        result = forecast(periods)
        result.save(tmp_path / "{origin}")
        assert not any("replaced" in note for note in result.notes)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["2020-02-02", "2020-02-09"]


def test_replacing_a_run_is_announced_only_if_its_origin_differs(tmp_path):
    for periods, announced in ((28, False), (28, False), (35, True)):
        notes = hts.load(forecast(periods).save(tmp_path / "run")).notes
        assert any("whose data ended on 2020-02-02" in note for note in notes) == announced
