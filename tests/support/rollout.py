"""Three replicas behind HAProxy, restarted in turn and then one killed, under slow readers."""

import contextlib
import socket
import subprocess

from harness import eventually, server
from load import load, result_of

CONFIGURATION = """
defaults
  mode http
  timeout connect 5s
  timeout client 1d
  timeout server 1d
  retries 3
  option redispatch 1
listen planners
  bind fd@{listener} proto h2
  balance roundrobin
  default-server proto h2 check inter 200ms fall 1 rise 1
"""


@contextlib.contextmanager
def haproxy(folder, replicas):
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        path = folder / "haproxy.cfg"
        path.write_text(CONFIGURATION.format(listener=listener.fileno()) + "".join(
            f"  server at-{replica.port} {replica.address}\n" for replica in replicas))
        with subprocess.Popen(["haproxy", "-q", "-db", "-f", path],
                              pass_fds=[listener.fileno()]) as process:
            try:
                yield listener.getsockname()[1]
            finally:
                process.kill()


def roll(folder, document, streams):
    """Gives the load's result, and how many streams each stop broke."""
    with contextlib.ExitStack() as stack:
        def start(**options):
            return stack.enter_context(server("--workers=1", "--drain-grace=1", **options))

        def all_are_streaming():
            return sum(replica.metric("open_streams") - replica.metric("active_jobs")
                       for replica in replicas) == streams

        replicas = [start() for _ in range(3)]
        port = stack.enter_context(haproxy(folder, replicas))
        readers = stack.enter_context(load("streams", port, document, streams, 1))
        broken = []
        for index, is_killed in ((0, False), (1, False), (2, False), (0, True)):
            old = replicas[index]
            broken.append(int(old.metric("open_streams")))
            old.process.kill() if is_killed else old.process.terminate()
            old.process.wait(60)
            replicas[index] = start(listen=old.address)
            eventually(all_are_streaming)
        return result_of(readers), broken
