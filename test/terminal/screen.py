"""Runs a command on a real terminal of a given size: screen.py COLUMNS ROWS COMMAND...

Standard input is typed there, and what is drawn goes to standard output.
A line "COLUMNS ROWS" on file descriptor 3 resizes it. The end of the input hangs up on the command.
"""

import os
import pty
import select
import signal
import struct
import sys
from contextlib import suppress
from fcntl import ioctl
from termios import TIOCSWINSZ


def resize(fd, columns, rows):
    ioctl(fd, TIOCSWINSZ, struct.pack("HHHH", int(rows), int(columns), 0, 0))


pid, terminal = pty.fork()
if pid == 0:
    os.close(3)
    resize(0, *sys.argv[1:3])
    os.execvp(sys.argv[3], sys.argv[3:])

sources = [terminal, 3, 0]
while True:
    source = select.select(sources, [], [])[0][0]
    try:
        data = os.read(source, 65536)
    except OSError:
        data = b""
    if not data and source == terminal:
        break
    if not data:
        sources = [terminal]
        for group in {pid, os.tcgetpgrp(terminal) or pid}:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGHUP)
    elif source == 3:
        resize(terminal, *data.split()[-2:])
    elif source == 0:
        os.write(terminal, data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()

os.close(terminal)
code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
sys.exit(code if code >= 0 else 128 - code)
