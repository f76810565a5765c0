"""What is sent."""

from typing import Literal, NamedTuple

Kind = Literal["info", "success", "warning", "failure"]


class Message(NamedTuple):
    """In plain text. Not every service escapes a ``title``, so a user's text belongs in the ``body``.

    One that is ``urgent`` waits for no other.
    """

    kind: Kind
    title: str
    body: str
    urgent: bool = False
