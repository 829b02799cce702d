"""`python -m linework` is the `linework` command."""

import sys

from linework.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
