"""From a state graph as a user writes it, with parameters and formulas, to a chain."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import KeyMistake
from .chain import Chain, in_words
from .formula import evaluate, names, parse


def resolve(given: Mapping[str, Any]) -> dict[str, Any]:
    """Each formula without L becomes its value. `as_written` then keeps the formulas."""

    def value(rate: float | str, key: str, what: str) -> float | str:
        if not isinstance(rate, str) or "L" in names(parse(rate)):
            return rate
        number = float(evaluate(parse(rate), given.get("parameters", {})))
        if not 0 <= number < math.inf:
            raise KeyMistake(key, f"{what} is {in_words(number)} at every L")
        return number

    written = {key: given[key] for key in ("transitions", "transcription")}
    found: dict[str, Any] = {
        "transitions": [
            {
                **t,
                "rate": value(
                    t["rate"], f"transitions[{i}].rate", f"the rate of {t['from']} → {t['to']}"
                ),
            }
            for i, t in enumerate(given["transitions"], start=1)
        ],
        "transcription": {
            state: value(rate, f"transcription.{state}", "the rate")
            for state, rate in given["transcription"].items()
        },
    }
    if not any(found["transcription"].values()):
        raise KeyMistake("transcription", "no state transcribes. Give one a positive rate.")
    return {**given, **found, **({"as_written": written} if found != written else {})}


def chain(rates: Mapping[str, Any]) -> Chain:
    """Of resolved rates, without the transitions that never fire."""
    transitions = rates["transitions"]
    states = tuple(dict.fromkeys(t[end] for t in transitions for end in ("from", "to")))
    index = {state: i for i, state in enumerate(states)}
    laws = {i: parse(t["rate"]) for i, t in enumerate(transitions) if isinstance(t["rate"], str)}
    whole = Chain(
        states,
        np.array([index[t["from"]] for t in transitions], dtype=int),
        np.array([index[t["to"]] for t in transitions], dtype=int),
        np.array([1.0 if i in laws else t["rate"] for i, t in enumerate(transitions)], dtype=float),
        np.array([t["order"] for t in transitions], dtype=float),
        laws,
        rates.get("parameters", {}),
    )
    hypotheses = np.array([rates["L0"], rates["L1"]])
    anywhere = np.outer(hypotheses, np.logspace(-6, 6, 25)).reshape(-1, 1)
    found = whole.using((whole.constant > 0) & (whole.law_factors(anywhere) != 0).any(axis=0))
    if fault := found.fault(hypotheses):
        raise KeyMistake("transitions", fault)
    stopped = found.rates(hypotheses[:, None]) == 0
    for i in np.flatnonzero(stopped[0] != stopped[1]).tolist():
        which = int(stopped[1, i])
        raise KeyMistake(
            "transitions",
            f"the rate of {found.arrow(i)} is zero at L{which} = {hypotheses[which]:g} and not at "
            f"L{1 - which}, so one such event would be infinite evidence. Add a basal rate.",
        )
    return found
