"""`python -m paradj`, the same as the `paradj` command."""

import sys

from paradj._cli.command import main

if __name__ == "__main__":
    sys.exit(main())
