"""The errors that reach a user."""


class GmplsError(Exception):
    """A request could not be carried out. Commands print it and exit with status 1."""


class InputError(GmplsError):
    """A file, name or option is wrong. Commands print it and exit with status 2."""


OUT_OF_MEMORY = "out of memory; try fewer nodes, wavelengths or requests, or a study's --jobs 1"
