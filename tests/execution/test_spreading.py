import pytest

from hts.execution.local import LocalExecutor
from hts.execution.spreading import spread_over


@pytest.mark.parametrize(("workers", "blocks"), [(1, 40), (2, 40), (2, 1), (2, 0)])
def test_results_come_in_order_and_blocks_are_made_only_a_little_ahead(workers, blocks):
    made, executor = [], LocalExecutor(workers)
    arguments = (made.append(number) or (number, 2) for number in range(blocks))
    seen = [(result, len(made)) for result in spread_over(executor, pow, arguments)]
    executor.close()
    assert [result for result, _ in seen] == [number**2 for number in range(blocks)]
    assert all(count <= place + 3 * workers for place, (_, count) in enumerate(seen))
