"""Makes instances of users' classes, in the form in which the compiled module calls them."""

from __future__ import annotations

import copy
import difflib
import inspect
import json
import math
import reprlib
import tomllib
from collections.abc import Callable, Mapping
from numbers import Real
from random import Random
from types import CodeType
from typing import TYPE_CHECKING, Any, ClassVar

from ._defences import Screen, Vote
from ._native import Campaign, InputError, WrongAnswer
from ._rings import Ring
from ._rules import Needs, PaymentRule, Peers, Round
from ._strategies import Briefing, Label, Learner, Policy

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def names_in(member: object) -> set[str]:
    """The attributes and globals that a method's code mentions."""
    function = getattr(member, "__func__", None) or getattr(member, "fget", member)
    if inspect.isfunction(function):
        function = inspect.unwrap(function)
    code = getattr(function, "__code__", function)
    if not isinstance(code, CodeType):
        return set()
    return set(code.co_names).union(*map(names_in, code.co_consts))


class Adapter:
    base: ClassVar[type]
    required: ClassVar[list[list[str]]]
    """A class must define one method of each list."""
    aliases: ClassVar[dict[str, str]] = {}
    """What a user who knows another base class may write, with this one's name for it."""

    def __init__(self, instance: Any) -> None:
        if fault := self.find_fault(type(instance)):
            raise WrongAnswer(fault)
        self.instance = instance

    @classmethod
    def find_fault(cls, kind: type) -> str | None:
        if not issubclass(kind, cls.base):
            return f"`{kind.__name__}` must be a subclass of peerprice.{cls.base.__name__}"
        if fault := cls.find_misnomer(kind):
            return fault
        for names in cls.required:
            if not any(cls.defines(kind, name) for name in names):
                return f"`{kind.__name__}` must define `{'` or `'.join(names)}`"
        return None

    @classmethod
    def find_misnomer(cls, kind: type) -> str | None:
        """A name that nothing uses, and that is nearly one which the class leaves as it was."""
        known = [name for name in dir(cls.base) if not name.startswith("_")]
        left = [name for name in known if not cls.defines(kind, name)]
        own = [vars(parent) for parent in kind.__mro__ if parent not in cls.base.__mro__]
        used = {name for members in own for member in members.values() for name in names_in(member)}
        for name in (name for members in own for name in members):
            if name.startswith("_") or name in known or name in used:
                continue
            meant = difflib.get_close_matches(cls.aliases.get(name, name).lower(), left, 1, 0.8)
            if meant and callable(getattr(kind, name)) == callable(getattr(cls.base, meant[0])):
                return (
                    f"`{kind.__name__}` defines `{name}`, which a {cls.base.__name__} is never "
                    f"asked for; rename it to `{meant[0]}`, or to `_{name}` if it is a helper"
                )
        return None

    @classmethod
    def defines(cls, kind: type, name: str) -> bool:
        return getattr(kind, name) is not getattr(cls.base, name)

    def method(self, name: str) -> Any:
        """Found on the class, since an instance may keep its `efforts` or what it was `paid`."""
        kind = type(self.instance)
        found = inspect.getattr_static(kind, name)
        return found.__get__(self.instance, kind) if hasattr(found, "__get__") else found

    def own_method(self, name: str) -> Any:
        return self.method(name) if self.defines(type(self.instance), name) else None

    def number(self, name: str, wanted: str, holds: Callable[[float], bool]) -> float | None:
        """An attribute of the instance that is a number or None."""
        value = getattr(self.instance, name)
        if value is None:
            return None
        if isinstance(value, Real) and not isinstance(value, bool) and holds(float(value)):
            return float(value)
        raise WrongAnswer(f"`{name}` is {reprlib.repr(value)}; give {wanted}, or None")

    def read_shared_signal_accuracy(self) -> None:
        self.shared_signal_accuracy = self.number(
            "shared_signal_accuracy", "a number from 0 to 1", lambda accuracy: 0 <= accuracy <= 1
        )


class PolicyAdapter(Adapter):
    base = Policy
    required: ClassVar = [["effort", "efforts"]]
    aliases: ClassVar = {"join": "start"}

    def start(self, text: str) -> None:
        briefing = as_briefing(text)
        self.labels = list(briefing.labels)
        self.rng = Random(0)
        self.effort = self.method("effort")
        for name in ("efforts", "report", "reports", "paid", "cost_threshold", "reasoning"):
            setattr(self, name, self.own_method(name))
        self.method("start")(briefing)
        self.read_shared_signal_accuracy()

    def market_changed(self, text: str) -> None:
        self.method("market_changed")(as_briefing(text))


class RingAdapter(Adapter):
    base = Ring
    required: ClassVar = [["efforts"]]
    aliases: ClassVar = {"start": "join", "market_changed": "join"}

    def __init__(self, instance: Any) -> None:
        super().__init__(instance)
        self.rngs = [Random(0), Random(0)]
        self.efforts, self.leave = self.method("efforts"), self.method("leave")
        self.reports, self.paid = self.own_method("reports"), self.own_method("paid")
        self.remembers = bool(instance.remembers)
        if self.paid and not self.remembers:
            raise WrongAnswer("a ring that defines `paid` needs `remembers = True`")
        self.read_shared_signal_accuracy()

    def join(self, text: str) -> list[Label]:
        briefing = as_briefing(text)
        labels = list(briefing.labels)
        self.method("join")(briefing)
        return labels


def as_briefing(text: str) -> Briefing:
    fields = json.loads(text)
    return Briefing(labels=as_labels(fields.pop("labels")), **fields)


def as_labels(names: list[str]) -> list[Label]:
    numbers = [-1, 1] if len(names) == 2 else range(len(names))
    return [*numbers] if names == [str(number) for number in numbers] else [*names]


class LearnerAdapter(Adapter):
    base = Learner
    required: ClassVar = [["post"], ["best_bonuses"]]

    def start(self, campaign: Campaign) -> None:
        self.rng = Random(0)
        self.observe = self.own_method("observe")
        for name in ("post", "crowd_changed", "best_bonuses", "arms", "belief", "remark"):
            setattr(self, name, self.method(name))
        self.method("start")(campaign)


class VoteAdapter(Adapter):
    base = Vote
    required: ClassVar = [["choose"]]

    def __init__(self, instance: Any) -> None:
        super().__init__(instance)
        self.choose = self.method("choose")


class ScreenAdapter(Adapter):
    base = Screen
    required: ClassVar = [["observe"], ["review"]]

    def __init__(self, instance: Any) -> None:
        super().__init__(instance)
        for name in ("observe", "review", "suspicion"):
            setattr(self, name, self.method(name))


class RuleAdapter(Adapter):
    base = PaymentRule
    required: ClassVar = [["score"]]

    def __init__(self, instance: Any) -> None:
        super().__init__(instance)
        self.needs = instance.needs
        if not isinstance(self.needs, Needs):
            raise WrongAnswer(f"`needs` is {reprlib.repr(self.needs)}; give a peerprice.Needs")
        self.lowest_score = self.number("lowest_score", "a finite number", math.isfinite)
        self.own_score = self.method("score")
        self.closed_form = self.own_method("expected_scores")
        self.has_closed_form = self.closed_form is not None

    def score(self, labels: int, buffers: dict[str, bytearray]) -> bytes:
        import numpy as np

        answers = len(buffers["report"]) // 8
        rows: dict[str, tuple[int, ...]] = {
            "own_penalty_reports": (-1,),
            "peer_penalty_reports": (-1,),
            "shared_reports": (-1, 2),
            "shares": (labels,),
            "joint": (labels, labels),
        }
        arrays = {}
        for name, buffer in buffers.items():
            dtype = np.float64 if name in ("shares", "joint") else np.int64
            arrays[name] = np.frombuffer(buffer, dtype).reshape(answers, *rows.get(name, ()))
        return as_bytes("score", self.own_score(Round(labels=labels, **arrays)), (answers,))

    def expected_scores(self, labels: int, buffers: dict[str, bytearray]) -> bytes:
        import numpy as np

        shares, joint = np.frombuffer(buffers["shares"]), np.frombuffer(buffers["joint"])
        table = self.closed_form(Peers(labels, shares, joint.reshape(labels, labels)))
        return as_bytes("expected_scores", table, (labels, labels))


def as_bytes(method: str, answer: ArrayLike, shape: tuple[int, ...]) -> bytes:
    import numpy as np

    try:
        array = np.asarray(answer)
    except ValueError:
        array = np.empty(0, object)
    if array.dtype.kind not in "biuf":
        given = reprlib.repr(answer)
    elif array.shape != shape:
        given = f"an array of shape {array.shape}"
    else:
        return array.astype(np.float64).tobytes()
    raise WrongAnswer(f"`{method}` gave {given}; return numbers in an array of shape {shape}")


class Registered:
    """A class, or any function that makes an instance, which a scenario may name."""

    def __init__(self, adapter: type[Adapter], name: str, make: Callable[..., object]) -> None:
        if not callable(make):
            raise InputError(
                f"`{name}` is {reprlib.repr(make)}; give a subclass of peerprice."
                f"{adapter.base.__name__} itself, so that each actor can have its own instance"
            )
        if isinstance(make, type) and (fault := adapter.find_fault(make)):
            raise InputError(fault)
        self.adapter, self.make = adapter, make

    def configure(self, toml: str) -> Callable[[], Adapter] | str:
        """What makes an instance with these keys, or else why they will not do."""
        keys = tomllib.loads(toml)
        try:
            inspect.signature(self.make).bind(**keys)
        except TypeError as error:
            return str(error)
        except ValueError:
            pass  # It has no signature to check against.
        return lambda: self.adapter(self.make(**copy.deepcopy(keys)))


def register(options: dict[str, Any]) -> None:
    """Wraps the classes among a function's options. A ring among `policies` moves to `rings`."""
    adapters: dict[str, type[Adapter]] = {
        "policies": PolicyAdapter,
        "rings": RingAdapter,
        "learners": LearnerAdapter,
        "votes": VoteAdapter,
        "screens": ScreenAdapter,
        "rules": RuleAdapter,
    }
    registered: dict[str, dict[str, Registered]] = {option: {} for option in adapters}
    for option in adapters:
        classes = options.get(option)
        if not (classes is None or isinstance(classes, Mapping)):
            raise InputError(
                f"`{option}` is {reprlib.repr(classes)}; give a dict of names and classes"
            )
        for name, make in (classes or {}).items():
            is_ring = isinstance(make, type) and issubclass(make, Ring)
            place = "rings" if is_ring and option == "policies" else option
            if option == "rings" and name in (options.get("policies") or {}):
                raise InputError(f"`{name}` is in both `policies` and `rings`; rename one")
            registered[place][name] = Registered(adapters[place], name, make)
    options.update(registered)
