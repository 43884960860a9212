"""Why a connection to one of our stores could not be made, in words for the operator."""

import errno
import os
import socket
import ssl


def why_unreachable(error: BaseException) -> str | None:
    """None unless the error, or one that led to it, came from the network or from TLS."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, OSError):
        cause = cause.__cause__ or cause.__context__
    match cause:
        case ssl.SSLCertVerificationError():
            return f"its certificate is not trusted: {cause.verify_message.rstrip('.')}"
        case ssl.SSLError():
            return f"TLS failed: {(cause.reason or 'bad file').lower().replace('_', ' ')}"
        case socket.gaierror():
            return "its host name is not known"
        case TimeoutError():
            return "it does not answer"
        case OSError(errno=int(number)) if number in errno.errorcode:
            return f"it cannot be reached: {os.strerror(number).lower()}"
        case OSError():
            return "it cannot be reached"
    return None
