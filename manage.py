#!/usr/bin/env python
"""Django's command line. An installed Flowfront has the same as `flowfront manage`."""

import sys

from operator_ui.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", "--", *sys.argv[1:]]))
