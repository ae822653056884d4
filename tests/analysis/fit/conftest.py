from functools import partial

import pytest

from tests.support.fit_logs import read_as_file


@pytest.fixture
def read(tmp_path):
    return partial(read_as_file, tmp_path)
