import os
import sys
from contextlib import closing

import pytest

from lbkconv.formats.xtf.fast.pool import Pool

# The worker announces a result of 1000 bytes, sends four, and dies.
DIE_WHILE_SENDING = r"""
import os, sys
os.write(sys._getframe(1).f_locals["pipe"].fileno(), b"\0\0\3\xe8half")
os._exit(9)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="writes to the pipe by its number")
def test_a_worker_that_dies_while_sending_fails_one_call_and_the_other_goes_on():
    with closing(Pool(2)) as pool:
        assert isinstance(pool.submit(exec, DIE_WHILE_SENDING).exception(timeout=60), OSError)
        assert [pool.submit(os.getpid).result(timeout=60) for _ in range(2)] == 2 * [pool.processes[1].pid]
