from hts.output.workbook.names import sheet_names
from hts.structure import parse_formula


def names_of(structure):
    return list(sheet_names([each.name for each in parse_formula(structure).groupings], structure).values())


def test_a_level_is_named_by_its_finest_keys():
    names = names_of("control/health_board*priority*nature")
    assert names[:4] == ["Total", "Control", "Health board", "Priority"]
    assert names[-1] == "Health board, priority, nature"


def test_long_alike_and_forbidden_names_suit_excel():
    names = names_of(f"{'x' * 40}a*{'x' * 40}b*summary*`History`*`a/b?`*`?`")
    assert len({name.casefold() for name in [*names, "Summary", "History"]}) == len(names) + 2
    assert all(0 < len(name) <= 31 and not set(name) & set("[]:*?/\\") for name in names)
