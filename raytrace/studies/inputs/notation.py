"""Values as text, such as `3.1-10.6GHz` or `2,3,1.2`. Light enough for `--help` to import."""

import difflib
import math
import os
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from raytrace.errors import Argument, InputError
from raytrace.signals import hrp

Value = TypeVar("Value")

DISTANCES, BANDWIDTHS, STEPS, DELAYS = (1e-3, 1e8), (1.0, 20e9), (1e-13, 1e-6), (1e-9, 1e-2)
"""The least and the most, in metres, hertz and seconds."""

_EXPONENTS = {"GHz": 9, "MHz": 6, "kHz": 3, "Hz": 0}
_TIMES = {"ps": -12, "ns": -9}
_OTHER_WORDS = {
    **dict.fromkeys(("freq", "frequency"), "band"),
    **dict.fromkeys(("resolution", "grid"), "spacing"),
    "crop": "area",
    "area": "crop",
    "spacing": "grid",
}
"""What other studies and other programs call an argument."""
_FREQUENCY = r"((?:\d+\.?\d*|\.\d+)(?:e\+?\d{1,3})?)\s*([a-z]*)"
_DASH = r"(?<=[\d.])\s*[-\u2013]\s*"
_BAND = re.compile(rf"{_FREQUENCY}(?:\s*[-\u2013]\s*{_FREQUENCY})?", re.IGNORECASE)


def point(text: str) -> tuple[float, ...]:
    return numbers(text, 3, "a point. Give X,Y,Z in metres with no spaces, such as 2.5,4,1.2")


def is_table(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith((".csv", ".tsv", ".txt", ".xlsx"))


def points(text: str, most: float = math.inf) -> list[tuple[float, ...]]:
    """One point, or those in a file, which may have `most` rows."""
    if not is_table(text):
        return [point(text)]
    from raytrace.io.points import read_points

    return list(map(tuple, read_points(text, most).tolist()))


def area(text: str) -> tuple[float, ...]:
    x0, y0, x1, y1 = numbers(text, 4, "an area. Give X0,Y0,X1,Y1 in metres, such as 0,0,20,12")
    if x0 >= x1 or y0 >= y1:
        raise InputError(f"{text!r} is empty. Give X0,Y0,X1,Y1, with X0 below X1 and Y0 below Y1.")
    return x0, y0, x1, y1


def metres(text: str) -> float:
    return numbers(text, 1, "a length. Give a number of metres with no unit, such as 0.5")[0]


def number(text: str) -> float:
    return numbers(text, 1, "a number. Give one with no unit, such as 30")[0]


def count(text: str) -> int:
    if not re.fullmatch(r"\d{1,12}", text.strip()):
        raise InputError(f"{text!r} is not a count. Give a whole number, 0 or more, in plain digits.")
    return int(text)


def distances(text: str) -> tuple[float, ...]:
    wanted = "a list of distances. Give metres with no unit, such as 1,5,20"
    return _apart(text, numbers(text, text.count(",") + 1, wanted))


def span(text: str) -> tuple[float, float]:
    wanted = "a range. Give the least and the most metres, such as 1-20"
    low, high = numbers(re.sub(_DASH, ",", text), 2, wanted, text)
    if low >= high:
        raise InputError(f"{text!r} is empty. Give the lower end first.")
    _apart(text, (low, high))
    return low, high


def one_or_span(text: str) -> tuple[float, float]:
    wanted = "a number, or a range such as 1-3"
    low, high = numbers(
        re.sub(_DASH, ",", text) if re.search(_DASH, text) else f"{text},{text}", 2, wanted, text
    )
    if low > high:
        raise InputError(f"{text!r} runs downwards. Give the lower end first.")
    return low, high


def span_or_distances(text: str) -> tuple[float, ...]:
    """A range gives its ends and the round numbers between them."""
    if not re.search(_DASH, text):
        return distances(text)
    low, high = span(text)
    steps = (1, 1.5, 2, 3, 5, 7) if high < 1000 * low else (1, 2, 5)
    rounds = (float(f"{step}e{power}") for power in range(-3, 9) for step in steps)
    return low, *(each for each in rounds if low < each < high), high


def frequency(text: str) -> float:
    low, high = band(text)
    if low != high:
        raise InputError(
            f"{text!r} is a band. Give its middle, and its width as " + Argument("bandwidth") + "."
        )
    return low


def bandwidth(text: str) -> float:
    return quantity(text, _EXPONENTS, BANDWIDTHS, "a bandwidth. Write it like 20MHz or 200kHz, up to 20GHz")


def rate(text: str) -> float:
    return quantity(text, _EXPONENTS, (1.0, 1e10), "a rate. Write it like 62.4MHz, up to 10GHz")


def seconds(text: str) -> float:
    return quantity(text, _TIMES, STEPS, "a time. Write it like 62.5ps or 1ns")


def delay(text: str) -> float:
    return quantity(text, _TIMES | {"us": -6}, DELAYS, "a delay. Write it like 300ns or 2us")


def bit_rate(text: str) -> float:
    units = {
        prefix + unit: 3 * power
        for power, prefix in enumerate(["", *"kMG"])
        for unit in ("bps", "b/s", "bit/s")
    } | {"k": 3, "M": 6, "G": 9}
    return quantity(text, units, (1.0, 1e12), "a bit rate. Write it like 6.8Mb/s or 110kb/s")


def quantity(text: str, exponents: dict[str, int], limits: tuple[float, float], wanted: str) -> float:
    """A number and its unit. Only a number in exponent form, such as 20e6, may go without one."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?\s*([a-z/]*)", text.strip().lower())
    known = {unit.lower(): exponent for unit, exponent in exponents.items()}
    if match and (match[3] in known or (match[2] and not match[3])):
        value = _hertz(match[1] + (match[2] or ""), known.get(match[3], 0))
        if limits[0] <= value <= limits[1]:
            return value
    raise InputError(f"{text!r} is not {wanted}.")


def or_word(read: Callable[[str], Value], word: str) -> Callable[[str], Value | str]:
    """Like `read`, but `word` is given back."""

    def read_either(text: str) -> Value | str:
        try:
            return word if text.strip().lower() == word else read(text)
        except InputError as error:
            raise InputError(f"{str(error).removesuffix('.')}, or `{word}`.") from None

    return read_either


def band(text: str) -> tuple[float, float]:
    """In hertz. A unit after the high end serves both ends, and with no unit the numbers are hertz."""
    match = _BAND.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text!r} is not a band. Write it like 3.1-10.6GHz, 3100-4800MHz or 6.5GHz.")
    numbers = [each for each in match.group(1, 3) if each]
    units = [match[2] or match[4] or "", match[4] or match[2]]
    exponents = {"": 0} | {unit.lower(): exponent for unit, exponent in _EXPONENTS.items()}
    for unit in units:
        if unit.lower() not in exponents:
            raise InputError(f"{text!r} has the unknown unit {unit!r}. {_unit_mend(numbers)}")
    low, high = (_hertz(numbers[end], exponents[units[end].lower()]) for end in (0, -1))
    if not (_is_traced(low) and _is_traced(high)):
        fault = "is outside 100 MHz to 100 GHz" if units[0] else "has no unit, and is out of range as hertz"
        raise InputError(f"{text!r} {fault}. {_unit_mend(numbers)}")
    if low > high:
        raise InputError(f"{text!r} runs downwards. Give the lower end first.")
    return low, high


def channel(text: str) -> int:
    if text.strip() not in map(str, range(len(hrp.BANDS))):
        raise InputError(f"{text!r} is not an HRP channel. Give a channel from 0 to 15, such as 9.")
    return int(text)


def derivative(text: str, lowest: int = 0) -> tuple[int, float]:
    """Of a Gaussian pulse: its order, and its width in seconds."""
    order, _, width = text.partition(",")
    if order not in map(str, range(lowest, 21)):
        raise InputError(f"give the order, {lowest} to 20, and the width, such as gaussian:5,51ps.")
    return int(order), quantity(width, _TIMES, (1e-12, 1e-8), "a width. Write it like 51ps, from 1ps to 10ns")


def numbers(text: str, length: int, wanted: str, typed: str | None = None) -> tuple[float, ...]:
    # Points get pasted from messages, plans and documents, with their brackets and typeset minus signs.
    parts = text.strip().strip("()[]").replace("\u2212", "-").split(",")
    try:
        found = tuple(map(float, parts))
    except ValueError:
        found = ()
    if len(found) != length or not all(map(math.isfinite, found)):
        raise InputError(f"{text if typed is None else typed!r} is not {wanted}.")
    return found


def _apart(text: str, lengths: tuple[float, ...]) -> tuple[float, ...]:
    if not all(DISTANCES[0] <= each <= DISTANCES[1] for each in lengths):
        raise InputError(f"{text!r} is out of range. Give distances from 0.001 to 1e8 metres.")
    return lengths


def _hertz(digits: str, exponent: int) -> float:
    """Exactly the number that 4.1e9 is in Python, which 4.1 * 1e9 is not."""
    mantissa, _, own = digits.lower().partition("e")
    return float(f"{mantissa}e{int(own or 0) + exponent}")


def _is_traced(frequency: float) -> bool:
    from raytrace.arguments import HIGHEST_FREQUENCY, LOWEST_FREQUENCY

    return LOWEST_FREQUENCY <= frequency <= HIGHEST_FREQUENCY


def _unit_mend(numbers: list[str]) -> str:
    for unit, exponent in _EXPONENTS.items():
        if all(_is_traced(_hertz(each, exponent)) for each in numbers):
            return f"Did you mean {'-'.join(numbers)}{unit}?"
    return "Give a band in GHz or MHz, such as 3.1-10.6GHz."


def environment(text: str) -> str:
    if text.lower() == "office":
        raise InputError(
            "ITU-R P.1791 counts an office as industrial. Give one of residential, industrial, outdoor."
        )
    return text.lower()


def nearest(word: str, known: Iterable[str], prefix: str = "") -> str:
    """A sentence that suggests what was meant, with a space before it, or nothing."""
    choices = list(known)
    matches = [each for each in choices if each.startswith(word)] or difflib.get_close_matches(word, choices)
    return f" Did you mean {prefix}{matches[0]}?" if matches else ""


def nearest_argument(name: str, known: list[str], prefix: str = "") -> str:
    return nearest(_OTHER_WORDS[name] if _OTHER_WORDS.get(name) in known else name, known, prefix)
