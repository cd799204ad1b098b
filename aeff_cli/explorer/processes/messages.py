"""One object for each distinct message and each distinct handler, and which accepts which.

Sets of either are bits in an integer. A long run could make those as wide as it is long, so past
a limit all that is new for one target shares one bit, which accepts, or is accepted by, any.
"""

from collections.abc import Hashable
from typing import NamedTuple

from aeff_cli.diagnostics import BUILT_IN
from aeff_cli.explorer.processes.guards import Paths, declines, offered, wanted
from aeff_cli.explorer.processes.interning import Shapes, Walk
from aeff_cli.frozen import replace
from aeff_cli.semantics.state.spine import Handler, Process
from aeff_cli.semantics.state.values import ChannelName, Message, Target

_BITS = 1 << 14


class Topic:
    """All that has been seen of one operation or channel."""

    def __init__(self, any_letter: int, any_receiver: int) -> None:
        self.letters = self.any_letter = any_letter
        self.receivers = self.any_receiver = any_receiver
        self.unindexed = 0
        self.index: dict[Paths, dict[Hashable, int]] = {}


class Letter:
    """A message, whoever sent it. `waited` is its twin for when it has passed every handler."""

    __slots__ = (
        "accepted",
        "bit",
        "carries",
        "channel",
        "declined",
        "letter",
        "message",
        "topic",
        "waited",
    )

    def __init__(self, message: Message, topic: Topic, bit: int, carries: int) -> None:
        self.message = replace(message, sender=None)
        self.waited = replace(message, sender=WAITED)
        self.letter = self  # So that it can be in a queue with or without an envelope.
        self.topic = topic
        self.bit = bit
        self.carries = carries  # The channels in its payload, and the one that it is on.
        self.channel = 1 << message.target.number if type(message.target) is ChannelName else 0
        self.accepted = self.declined = 0  # Of the receivers that it has been tried on.


WAITED = -1  # In the place of a sender.


class Receiver(NamedTuple):
    """A handler with its state, and some process that has had it."""

    bit: int
    handler: Handler
    process: Process
    declines: dict[Letter, bool]


class Hearing:
    """What a set of receivers accepts. `deaf` is all that it has been found not to."""

    __slots__ = ("_heard", "_messages", "_wider", "deaf", "receivers")

    def __init__(self, messages: "Messages", receivers: int, wider: "Hearing | None") -> None:
        self._messages = messages
        self._wider = wider
        self._heard = self.deaf = 0
        self.receivers = receivers

    def any_of(self, letters: int) -> bool:
        if letters & self._heard:
            return True
        if self._wider:
            self.deaf |= self._wider.deaf & letters
        while unknown := letters & ~self.deaf:
            bit = unknown & -unknown
            letter = self._messages.letter_of(bit)
            if not letter.topic.receivers & self.receivers:
                self.deaf |= unknown & letter.topic.letters
            elif self._messages.accepts(self.receivers, letter):
                self._heard |= bit
                return True
            else:
                self.deaf |= bit
        return False


class Messages:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self._topics: dict[Target, Topic] = {}
        self._letters: dict[int, Letter] = {}  # By shape.
        self._receivers: dict[int, Receiver] = {}
        self._letter_bits: list[Letter] = []
        self._receiver_bits: list[Receiver | None] = []
        self._hearings: dict[int, Hearing] = {}

    def letter(self, message: Message) -> Letter:
        shape = self.shapes.of_mobile(message)
        if letter := self._letters.get(shape):
            return letter
        topic, count = self._topic(message.target), len(self._letter_bits)
        carries = self.shapes.channels[self.shapes.of_mobile(message.payload)]
        bit = 1 << count if count < _BITS else topic.any_letter
        letter = self._letters[shape] = Letter(message, topic, bit, carries)
        if count < _BITS:
            self._letter_bits.append(letter)
            topic.letters |= bit
        return letter

    def receiver(self, process: Process, handler: Handler) -> Receiver:
        walk = Walk(self.shapes, process.store)
        shape = self.shapes.shape(
            Handler, [walk.value(handler.listener), walk.value(handler.state)]
        )
        if receiver := self._receivers.get(shape):
            return receiver
        topic, count = self._topic(handler.listener.target), len(self._receiver_bits)
        bit = 1 << count if count < _BITS else topic.any_receiver
        receiver = self._receivers[shape] = Receiver(bit, handler, process, {})
        if count < _BITS:
            self._receiver_bits.append(receiver)
            topic.receivers |= bit
            if key := wanted(process, handler):
                index = topic.index.setdefault(key[0], {})
                index[key[1]] = index.get(key[1], 0) | bit
            else:
                topic.unindexed |= bit
        return receiver

    def hearing(self, receivers: int, like: Hearing | None = None) -> Hearing:
        """It learns from a hearing that it is `like`, if that has all of these receivers."""
        if (hearing := self._hearings.get(receivers)) is None:
            wider = like if like and not receivers & ~like.receivers else None
            hearing = self._hearings[receivers] = Hearing(self, receivers, wider)
        return hearing

    def letter_of(self, bit: int) -> Letter:
        return self._letter_bits[bit.bit_length() - 1]

    def declines(self, receiver: Receiver, letter: Letter) -> bool:
        if (answer := receiver.declines.get(letter)) is None:
            answer = declines(self.shapes, receiver.process, receiver.handler, letter.message)
            receiver.declines[letter] = answer
        return answer

    def accepts(self, receivers: int, letter: Letter) -> bool:
        """Whether any of them does. Some must be for its target."""
        topic = letter.topic
        if receivers & (letter.accepted | topic.any_receiver) or letter.bit == topic.any_letter:
            return True
        candidates = topic.unindexed
        for paths, index in topic.index.items():
            candidates |= index.get(offered(letter.message.payload, paths), 0)
        while untried := receivers & candidates & ~letter.declined:
            bit = untried & -untried
            receiver = self._receiver_bits[bit.bit_length() - 1]
            if not (receiver and self.declines(receiver, letter)):
                letter.accepted |= bit
                return True
            letter.declined |= bit
        return False

    def _topic(self, target: Target) -> Topic:
        if (topic := self._topics.get(target)) is None:
            topic = Topic(1 << len(self._letter_bits), 1 << len(self._receiver_bits))
            any_message = Message(target, (), BUILT_IN, None)
            self._letter_bits.append(Letter(any_message, topic, topic.any_letter, 0))
            self._receiver_bits.append(None)
            self._topics[target] = topic
        return topic
