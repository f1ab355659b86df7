import pytest

import hts
from tests.reconciliation.problems import PAIR, reconcile


@pytest.mark.parametrize(("method", "message"), [("botom-up", "Did you mean 'bottom-up'"), ([3], "not a method")])
def test_what_is_no_method_is_named(method, message):
    with pytest.raises(hts.InputError, match=message):
        reconcile(PAIR, [[7], [3], [4]], method)
