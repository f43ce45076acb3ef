"""Runs a command on a real terminal: standard input is typed there, and the screen goes to standard output."""

import os
import pty
import sys

status = pty.spawn(sys.argv[1:])
code = os.waitstatus_to_exitcode(status)
sys.exit(code if code >= 0 else 128 - code)
