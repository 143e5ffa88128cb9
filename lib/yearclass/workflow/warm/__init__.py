"""Starting local jobs from a process that has already imported their libraries.

Imports cost a job a second or two, which is more than most of them compute. `yearclass run` keeps
one `server` that imports them once, and Snakemake's shell prefix hands each script to it through
`client`. Each job is still a process of its own. Without a server, as on a cluster's nodes, in a
conda environment or under plain `snakemake`, a script starts in the ordinary way.
"""

import os
import shlex
import socket
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

ADDRESS = "YEARCLASS_WARM_START"
# Snakemake sets these for each job, but a library reads them when it is imported.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}


@contextmanager
def warm_server() -> Iterator[Callable[[Iterable[str]], None]]:
    """Gives a function that names modules for the server to import while it has no job to start."""
    # Only this user can enter the folder, and so reach the socket.
    with TemporaryDirectory(prefix="yearclass") as folder, socket.socket(socket.AF_UNIX) as door:
        address = str(Path(folder, "jobs"))
        # A fork is not safe on macOS, and a socket's path can be too long.
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:
            yield lambda modules: None
            return
        door.bind(address)
        door.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__name__}.server", str(door.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[door.fileno()],
            env=os.environ | ONE_THREAD,
        )
        door.close()
        os.environ[ADDRESS] = address

        def preload(modules: Iterable[str]) -> None:
            assert server.stdin
            with suppress(BrokenPipeError):
                os.write(server.stdin.fileno(), "".join(f"{it}\n" for it in modules).encode())

        try:
            yield preload
        finally:
            server.terminate()
            server.wait()


def shell_prefix() -> str | None:
    """What goes before each job's command, if this run has a server."""
    if ADDRESS not in os.environ:
        return None
    words = [sys.executable, "-I", "-S", str(Path(__file__).with_name("client.py"))]
    command = shlex.join([*words, os.environ[ADDRESS]])
    return command.replace("{", "{{").replace("}", "}}")
