"""Imports the modules named on standard input, and forks for each job. It ends with that input."""

import fcntl
import gc
import json
import logging
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from typing import NoReturn


def serve(door: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, lambda *_: _reap())
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    gc.disable()
    wanted = b""
    while True:
        readable = select.select([sys.stdin, door], [], [], 0 if b"\n" in wanted else None)[0]
        if sys.stdin in readable:
            if not (more := os.read(0, 1 << 16)):
                os._exit(0)
            wanted += more
        elif readable:
            with door.accept()[0] as client:
                if os.fork() == 0:
                    door.close()
                    _become_job(client)
        else:
            name, _, wanted = wanted.partition(b"\n")
            with suppress(Exception):  # the job that needs it will say what is wrong
                _import(name.decode())


def _import(name: str) -> None:
    module = import_module(name)
    if name == "numba":
        module.njit(lambda: 0)()  # its first call builds tables that every later one needs


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_job(client: socket.socket) -> NoReturn:
    """Take on the client's streams, folder and environment, and run its script."""
    code = 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for number in (signal.SIGCHLD, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        for own, theirs in enumerate(socket.recv_fds(client, 1, 3)[1]):
            os.dup2(theirs, own)
            os.close(theirs)
        script, folder, environment = json.loads(client.makefile("rb").readline())
        # If the client is killed, SIGIO ends the job too.
        fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(client, fcntl.F_SETFL, os.O_ASYNC)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.argv, tempfile.tempdir = [script], None
        gc.freeze()
        gc.enable()
        code = _run(script)
    finally:
        with suppress(Exception):
            logging.shutdown()
            sys.stdout.flush()
            sys.stderr.flush()
        with suppress(OSError):
            client.send(bytes([code]))
        os._exit(code)


def _run(script: str) -> int:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
