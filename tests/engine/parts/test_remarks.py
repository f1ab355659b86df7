from hts.engine.parts.partition import Partition
from hts.engine.parts.remarks import joined_notes
from tests.panels import hierarchy_of


def test_a_note_says_where_it_holds_and_those_of_one_kind_are_cut_short():
    partition = Partition.of(hierarchy_of("site", *((f"s{site:02}",) for site in range(12))), "site", 100)
    by_part = [
        ["No weather is used.", f"ets: fell back, for {site + 1} series (site=s{site:02})."] for site in range(12)
    ]
    by_part[4].append("Closed, so forecast as zero: kind=x.")
    notes = joined_notes(partition, by_part, ["No weather is used.", "Of the top."])
    assert notes[:2] == ["No weather is used.", "ets: fell back, for 1 series (site=s00)."]
    assert notes[-3].endswith("The like holds in site=s08; site=s09; site=s10; and 1 more of the parts.")
    assert notes[-2:] == ["Closed, so forecast as zero: kind=x. That is in site=s04.", "Of the top."]
