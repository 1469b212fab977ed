"""The errors that the codecs raise."""


class DecodeError(ValueError):
    """The bytes are not a packet that we can read. The message names the cause."""


class TooLong(ValueError):
    """The message does not fit in one IP datagram."""
