"""Runs a command, and prints its status, wall and CPU seconds, and peak bytes: OUT COMMAND... Linux only.

Processes that it leaves behind count too, as Spark's JVM and workers must.
"""
import ctypes
import glob
import json
import os
import subprocess
import sys
import threading
import time

PR_SET_CHILD_SUBREAPER = 36
ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
peak = 0


def resident(pid):
    try:
        children = [child for path in glob.glob(f"/proc/{pid}/task/*/children") for child in open(path).read().split()]
        own = int(open(f"/proc/{pid}/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        return (0 if pid == os.getpid() else own) + sum(resident(int(child)) for child in children)
    except OSError:
        return 0


def watch():
    global peak
    while True:
        time.sleep(0.5)
        peak = max(peak, resident(os.getpid()))


threading.Thread(target=watch, daemon=True).start()
start = time.perf_counter()
child = subprocess.Popen(sys.argv[2:], stdout=open(sys.argv[1], "w"), stderr=open(sys.argv[1] + ".errors", "w"))
_, status, usage = os.wait4(child.pid, 0)
seconds = time.perf_counter() - start
usages = [usage]
try:
    while True:
        usages.append(os.wait4(-1, 0)[2])
except ChildProcessError:
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    print(json.dumps([os.waitstatus_to_exitcode(status), seconds, cpu, max(peak, *(1024 * usage.ru_maxrss for usage in usages))]))
