"""The `certinav` command: the C++ program, with bags, ULogs and `batch` added."""

from __future__ import annotations

import signal
import sys
from collections.abc import Sequence

from . import _core
from ._recordings import Logs
from ._recordings.host import read_for_options


def main() -> int:
    """Runs the command line in `sys.argv`, and returns its exit status."""
    arguments = sys.argv[1:]
    if arguments[:1] == ["batch"]:
        from ._batch.command import run_batch  # Dask is slow to import

        return run_batch(arguments[1:])
    # Python would act on Ctrl-C only once the C++ code had returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(arguments, _read_bag)


def _read_bag(name: str, options: Sequence[tuple[str, str]], inspecting: bool) -> Logs:
    """Lets Ctrl-C unwind the reader, whose scratch files can be large, before it ends us."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.SIG_DFL:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return read_for_options(name, options, inspecting)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
        raise
    finally:
        signal.signal(signal.SIGINT, handler)


if __name__ == "__main__":
    sys.exit(main())
