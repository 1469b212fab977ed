import contextlib

import pytest

from tests.runtime.live.processes import Shell


@pytest.fixture
def shell(tmp_path):
    with contextlib.closing(Shell(tmp_path)) as shell:
        yield shell
