"""Commands that a test runs in a host."""

import asyncio
import contextlib
import os
import signal
import subprocess
import tempfile
from collections.abc import Sequence

from gmpls_emu.errors import InputError
from gmpls_emu.runtime.live.hosts.doors import Door, entering


def words(command: Sequence[object]) -> list[str]:
    """From one line for the shell, one list, or the words themselves."""
    match command:
        case [str(line)]:
            return ["sh", "-c", line]
        case [list(items) | tuple(items)]:
            command = items
    if not command:
        raise InputError("give a command to run")
    return [str(word) for word in command]


async def run(
    door: Door, command: list[str], given: str, timeout: float, check: bool
) -> subprocess.CompletedProcess[str]:
    """Its streams are files, so a server that it leaves in the background holds nothing up."""
    with contextlib.ExitStack() as stack:
        stdin, stdout, stderr = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(3))
        stdin.write(given.encode())
        stdin.seek(0)
        process = subprocess.Popen(
            entering(door, command),
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
        try:
            async with asyncio.timeout(timeout):
                while process.poll() is None:
                    await asyncio.sleep(0.005)
        except TimeoutError:
            raise TimeoutError(f"waited {timeout:g} s for {command}") from None
        finally:
            if process.poll() is None:  # it ran out of time, or its task was cancelled
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        out, err = (
            os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0).decode(errors="replace")
            for file in (stdout, stderr)
        )
    if check and process.returncode:
        error = subprocess.CalledProcessError(process.returncode, command, out, err)
        error.add_note(out + err)
        raise error
    return subprocess.CompletedProcess(command, process.returncode, out, err)
