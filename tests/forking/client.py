"""client.py SOCKET PROGRAM ARGUMENT...    has server.cc run the program as if it were this process."""

import _socket as socket  # the module socket takes longer to import than the rest takes to run
import os
import sys

words = [os.getcwd(), str(len(sys.argv) - 2), *sys.argv[2:], *(f"{name}={value}" for name, value in os.environ.items())]
streams = b"".join(stream.to_bytes(4, sys.byteorder) for stream in range(3))
server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
server.connect(sys.argv[1])
server.sendmsg([os.fsencode("\0".join(words) + "\0")], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, streams)])
answer = server.recv(4)
status = os.waitstatus_to_exitcode(int.from_bytes(answer, sys.byteorder)) if answer else 127
os._exit(status if status >= 0 else 128 - status)
