"""The `ipalm` program, which is also `python -m ipalm`."""

import signal
import sys

from . import _ipalm


def main() -> int:
    # Python's own handler only sets a flag, which the program would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _ipalm.command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
