"""Everything that the main thread owns, short of the socket, across reloads."""

from collections import deque
from collections.abc import Callable

from .._clock import SYSTEM_CLOCK, Clock
from .._config import Config
from .._mqtt.outbox import Outbox
from .bridge import Bridge
from .hardware import Hardware
from .router import Router
from .state_file import StateFile


class Core:
    """`wake` is called from other threads when they have posted something for this one."""

    def __init__(
        self,
        config: Config,
        wake: Callable[[], None],
        clock: Clock = SYSTEM_CLOCK,
        *,
        threads: bool = True,
    ) -> None:
        self.outbox = Outbox()
        self._wake = wake
        self._posted: deque[Callable[[], None]] = deque()
        self.hardware = Hardware(self.post, clock, threads=threads)
        self.bridge = Bridge(
            config, self.hardware, self.outbox, StateFile(config.state_file), clock
        )
        self.router = Router(self.bridge)

    def post(self, call: Callable[[], None]) -> None:
        """Have the main thread make a call. Safe from any thread."""
        self._posted.append(call)
        self._wake()

    def receive(self, topic: str, payload: bytes, retained: bool = False) -> None:  # noqa: FBT001, FBT002
        self.router.receive(topic, payload, retained)

    def step(self) -> float:
        while self._posted:
            self._posted.popleft()()
        due = self.bridge.step()
        if self.router.requests.pending:
            self.router.requests.answer_ready(self.bridge.clock.monotonic())
        return due

    def reconfigure(self, config: Config) -> None:
        self.step()
        old = self.bridge
        state_file = old.state_file
        if config.state_file != state_file.path:
            state_file.save(old.saved())
            state_file = StateFile(config.state_file)
            state_file.load()  # which finds out whether that file may be overwritten
        for link in self.hardware.links.values():
            link.health.on_change = lambda _: None
        self.bridge = Bridge(config, self.hardware, self.outbox, state_file, old.clock, old)
        self.router = Router(self.bridge, self.router)
