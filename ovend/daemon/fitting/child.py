"""The child's side of `runner`: a pickled job on stdin, its pickled outcome on stdout."""

import os
import pickle
import sys
import threading
from contextlib import redirect_stdout, suppress
from pathlib import Path


def main() -> None:
    threading.Thread(target=_end_with_daemon, args=(int(sys.argv[1]),), daemon=True).start()
    with suppress(OSError):  # short of memory, the kernel should kill this and not the daemon
        Path("/proc/self/oom_score_adj").write_text("1000")
    outcome: tuple[bool, object]
    with redirect_stdout(sys.stderr):
        fit, request = pickle.load(sys.stdin.buffer)
        try:
            outcome = True, fit(request)
        except Exception as error:
            outcome = False, error
    sys.stdout.buffer.write(pickle.dumps(outcome))


def _end_with_daemon(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
