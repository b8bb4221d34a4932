"""Makes recorded calls as Excel's would arrive, and prints the seconds of the quickest turn.

It is run by its path, against this checkout or a released one, so it uses only what both have. Its argument is a pickle
of turns, each a list of requests. The first turn is not timed, as it may compile.
"""

import pickle
import sys
import time
from pathlib import Path

from fxxl.hosts.excel.com_values import from_com, to_com
from fxxl.sheet import CellError, call

times = []
for requests in pickle.loads(Path(sys.argv[1]).read_bytes()):
    start = time.perf_counter()
    for request in requests:
        result = call(*from_com(request))
        assert not isinstance(result, CellError), result.reason
        to_com(result)
    times.append(time.perf_counter() - start)
print(min(times[1:]))
