import sys

from operator_ui.cli import main

sys.exit(main())
