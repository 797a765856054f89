"""Opens the QFA Workbench window: python main.py [FILE]"""

import sys

from qfa_gui.launch import main

if __name__ == "__main__":
    sys.exit(main())
