"""Runs a command with its errors on a terminal that stops background writers (`stty tostop`)."""

import fcntl
import os
import sys
import termios

if __name__ == "__main__":
    os.setsid()
    screen, terminal = os.openpty()
    os.set_inheritable(screen, True)
    fcntl.ioctl(terminal, termios.TIOCSCTTY, 0)
    modes = termios.tcgetattr(terminal)
    modes[3] |= termios.TOSTOP
    termios.tcsetattr(terminal, termios.TCSANOW, modes)
    os.dup2(terminal, sys.stderr.fileno())
    os.execv(sys.argv[1], sys.argv[1:])
