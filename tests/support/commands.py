"""The command line, run as a user runs it."""

import json
import resource
import subprocess
import sys

QUANTALE = [sys.executable, "-m", "quantale"]


def quantale(*arguments, stdin=b"", memory=None, **options):
    """The finished process, with its output as bytes. `memory` caps its address space."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    return subprocess.run(
        [*QUANTALE, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        timeout=300,
        preexec_fn=cap if memory else None,
        **options,
    )


def report(source, *arguments, **options):
    """What `check --format json` says of one file."""
    finished = quantale("check", "-", "--format=json", *arguments, stdin=source.encode(), **options)
    assert finished.returncode in (0, 1) and not finished.stderr, finished.stderr
    return json.loads(finished.stdout)["files"][0]
