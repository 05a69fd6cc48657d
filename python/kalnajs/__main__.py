"""The `kalnajs` command, and `python -m kalnajs`."""

import signal
import sys

from . import _core


def main() -> int:
    """Run the program on the command line's arguments, and return its exit code."""
    # Python's own handler would wait until the program returns.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["kalnajs", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
