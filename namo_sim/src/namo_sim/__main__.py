"""`python -m namo_sim` is the `namo` command."""

import sys

from namo_sim.cli import main

if __name__ == "__main__":
    sys.exit(main())
