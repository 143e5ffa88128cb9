"""`client.py ADDRESS PYTHON SCRIPT` has the server run the script, and exits as the script did."""

import json
import os
import socket
import sys

KILLED = 137


def main(address: str, *command: str) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        if command[0] != sys.executable or len(command) != 2 or server.connect_ex(address):
            os.execvp(command[0], command)
        socket.send_fds(server, [b"\n"], [0, 1, 2])
        server.sendall(json.dumps([command[1], os.getcwd(), dict(os.environ)]).encode() + b"\n")
        if answer := server.recv(1):
            return answer[0]
    print("The job was killed, perhaps for lack of memory.", file=sys.stderr)
    return KILLED


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
