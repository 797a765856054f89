import sys

from qfa_kernel.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
