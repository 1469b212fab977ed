"""The errors that reach a user."""


class GmplsError(Exception):
    """A request could not be carried out. Commands print it and exit with status 1."""


class InputError(GmplsError):
    """A file, name or option is wrong. Commands print it and exit with status 2."""


class PluginError(GmplsError, ValueError):
    """A user's class or study kind gave a wrong answer, or raised what is in `__cause__`."""


OUT_OF_MEMORY = "out of memory; try fewer nodes, wavelengths or requests, or a study's --jobs 1"
