"""Starts the real program, sets a long test going, and says when there is work to lose."""

import sys

from qfa_gui.launch import main

if __name__ == "__main__":
    from PySide6.QtCore import QTimer

    from qfa_gui import application, dialogs
    from qfa_kernel.spectra.options import SpectrumOptions

    ending = sys.argv.pop()

    class BusyWindow(application.MainWindow):
        def __init__(self):
            super().__init__(workers=1)
            self.timer = QTimer(self, interval=50, timeout=self.go_on)
            self.timer.start()

        def go_on(self):
            workspace, document = self.workspace, self.workspace.document
            if document.study.series and not document.study.analyses:
                document.change(
                    runs=100_000, approach="direct", spectrum=SpectrumOptions((0.1, 0.5))
                )
                workspace.run_test()
            elif workspace.recovery.path.exists() and document.session.result(
                document.study.test()
            ):
                self.timer.stop()
                print("busy", flush=True)
                if ending == "close":
                    sys.stdin.readline()
                    self.close()

    dialogs.ask_to_save = lambda *question: "discard"
    dialogs.confirm = lambda *question: True
    application.MainWindow = BusyWindow
    sys.exit(main())
