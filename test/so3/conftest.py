import numpy as np
import pytest


@pytest.fixture(params=['one by one', 'as a batch'])
def each(request):
    """Apply a function to rows by one of its two routes."""

    def one_by_one(function, *arguments, **options):
        return np.array([function(*row, **options) for row in zip(*arguments, strict=True)])

    def as_a_batch(function, *arguments, **options):
        return function(*map(np.array, arguments), **options)

    return one_by_one if request.param == 'one by one' else as_a_batch
