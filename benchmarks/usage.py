"""Runs a command, and prints its seconds and its peak memory in bytes.

This is a process of its own because a child's peak starts from that of its parent.
"""

import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    started = time.perf_counter()
    subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
    elapsed = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(elapsed, peak if sys.platform == "darwin" else peak * 1024)
