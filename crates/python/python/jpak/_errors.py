"""The exceptions. `src/error.rs` picks one for each error of the Rust library."""


class Error(Exception):
    """The base of jpak's exceptions."""

    code: str = "internal"
    """A word for the cause that is the same in every release, such as "cut_short"."""


class FileError(OSError):
    """Why `jpak.cluster` cannot convert a file. Callers meet it only as an `Outcome`."""

    def __init__(self, message: str, code: str = "io") -> None:
        super().__init__(message)
        self.code = code


class FormatError(Error):
    """The input is not the kind of file that the call takes."""


class DamagedError(Error):
    """An archive or a secret is cut short, or is not as it was written."""


class NewerVersionError(Error):
    """The input is intact, but needs a newer jpak."""


class LimitError(Error):
    """The input is beyond the `Limits`."""


class DictionaryError(Error):
    """The archive needs a dictionary that was not given, or a dictionary cannot be read."""


class VerificationError(Error):
    """What was made does not give back the input. That is a bug, or faulty hardware."""


class InvalidKeyError(Error):
    """A recipient or an identity cannot be used."""


class WrongKeyError(Error):
    """No identity or passphrase that was given opens the secret."""


class JoinError(Error):
    """The secret is missing, or the public part does not go with it."""
