"""A worker without the SDK, which misbehaves on step 3 as its first argument says.

It behaves once `starts.log` has more lines than its second argument.
"""

import os
import signal
import sys
import time

mode, bad_starts = sys.argv[1], int(sys.argv[2])


def note(name):
    with open(name, "a+") as log:
        print(os.getpid(), file=log)
        log.seek(0)
        return len(log.readlines())


def say(line):
    os.write(1, line.encode() + b"\n")


def leave_descendants():
    """A child, and a daemon with a child of its own. All ignore the polite signals."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    reader, writer = os.pipe()
    if os.fork() == 0:
        if os.fork() == 0:
            os.setsid()
            if os.fork() != 0:
                os._exit(0)
            os.fork()
        note("descendants.log")
        os.close(writer)
        time.sleep(600)
        os._exit(0)
    os.close(writer)
    os.read(reader, 1)


def misbehave(request_id):
    print("the licence has expired", file=sys.stderr, flush=True)
    good = f'{{"id":{request_id},"values":[-1]}}'
    if mode in ("hang", "family_hangs"):
        note("hanging.log")
        time.sleep(600)
    while mode in ("flood", "flood_errors"):
        os.write(1 if mode == "flood" else 2, b"x" * 65536)
    if mode == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if mode in ("exit", "family_exits"):
        os._exit(0)
    replies = {
        "text": "all is well",
        "nan": good.replace("-1", "NaN"),
        "count": good.replace("-1", "-1,-1"),
        "id": good.replace(":", ":9", 1),
        "twice": f"{good}\n{good}",
        "error": f'{{"id":{request_id},"error":"diverged"}}',
    }
    say(replies.get(mode, good))


is_bad = note("starts.log") <= bad_starts
if mode.startswith("family"):
    leave_descendants()
if mode == "deaf" or (mode == "deaf_later" and not is_bad):
    os.close(0)
    time.sleep(600)
sys.stdin.readline()
kind = "other" if mode == "fickle" and not is_bad else "whim"
say(f'{{"protocol":"gridbrace-oracle/1","takes":"steps","constraints":[{{"kind":"{kind}"}}]}}')
for line in sys.stdin:
    request_id = int(line.split(",")[0].split(":")[1])
    if is_bad and '"step":3,' in line:
        if mode == "fickle":
            sys.exit(1)
        misbehave(request_id)
    else:
        say(f'{{"id":{request_id},"values":[-1]}}')
note("farewells.log")
