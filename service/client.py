"""The client, under its first name. It lives in `viewpipe`."""

from viewpipe import Client, Encoded, Fault, RenderWarning, ServiceError

__all__ = ["Client", "Encoded", "Fault", "RenderWarning", "ServiceError"]
