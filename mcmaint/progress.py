"""How studies tell a front end that work is going on. By default nobody listens."""

from contextvars import ContextVar


class Listener:
    def advance(self, share: float) -> None:
        """This share of the current run is done."""

    def stage(self, label: str) -> None:
        """The runs that follow belong to this part of the work."""

    def say(self, message: str) -> None:
        """Something that explains a wait."""


_NOBODY = Listener()
listener: ContextVar[Listener] = ContextVar("listener", default=_NOBODY)
