"""The peak memory of this process and all its children."""

import threading
from contextlib import suppress

import psutil


class MemoryWatch(threading.Thread):
    """Sums resident sizes, so libraries that the processes share are counted in each."""

    def __init__(self):
        super().__init__(daemon=True)
        self.megabytes, self._done = 0, threading.Event()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self._done.set()
        self._sample()

    def run(self):
        while not self._done.wait(0.25):
            self._sample()

    def _sample(self):
        with suppress(psutil.Error):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            total = sum(each.memory_info().rss for each in family) / 1e6
            self.megabytes = max(self.megabytes, total)
