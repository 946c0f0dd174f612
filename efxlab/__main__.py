import os
import sys

if __name__ == "__main__":
    # Python puts the current folder first, where the user may have a `strategies.py` of her own.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(os.path.abspath(__file__))):
        del sys.path[0]
    from efxlab.cli import main

    sys.exit(main())
