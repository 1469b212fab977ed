"""Labs that stay up: where they are recorded, the process that keeps one, and its API."""

from gmpls_emu.runtime.posix import require_posix

require_posix("a standing lab")  # here, as every way to one imports fcntl or uvloop next
