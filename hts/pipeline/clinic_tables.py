"""The outpatient study's comparison of methods, clinic by clinic."""

import pandas as pd

from hts.pipeline.fold import Fold
from hts.structure import Hierarchy


def clinic_tables(
    hierarchy: Hierarchy, folds: list[Fold], models: list[str], methods: list[str], score_from: int
) -> dict[str, pd.DataFrame]:
    return {}
