"""Publish on a topic as fast as possible for some seconds: flood.py TOPIC SECONDS."""

import sys
import time

from load import Load, Peer

with Peer() as peer, Load(peer, [sys.argv[1]]) as load:
    print('flooding', flush=True)
    end = time.monotonic() + float(sys.argv[2])
    while time.monotonic() < end:
        load.send()
    print(load.rounds, flush=True)
