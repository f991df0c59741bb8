"""Primes, digits and finite fields, in integers alone so that every machine agrees."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Past this, primes lie close enough together, and need no tables.
_LARGEST_TABLE = 128


def primes(start: int = 2) -> Iterator[int]:
    return (number for number in count(max(start, 2)) if _least_factor(number) == number)


def field_orders(start: int = 2) -> Iterator[int]:
    """The primes and small prime powers from `start` on."""
    for order in count(max(start, 2)):
        prime = _least_factor(order)
        if prime == order or (order <= _LARGEST_TABLE and prime**order % order == 0):
            yield order


def digit_count(size: int, base: int) -> int:
    """The fewest digits, at least one, that number `size` things."""
    return next(digits for digits in count(1) if base**digits >= size)


def root(size: int, degree: int) -> int:
    """The smallest whole number whose power `degree` reaches `size`."""
    return next(side for side in count(int(size ** (1 / degree))) if side**degree >= size)


def digits(size: int, bases: Iterable[int]) -> list[NDArray[np.int64]]:
    """The digits of 0 to size - 1, least significant first, each in its own base."""
    rest, found = np.arange(size), []
    for base in bases:
        rest, digit = np.divmod(rest, base)
        found.append(digit)
    return found


class Field:
    """GF(order), with elements numbered from 0, working on whole arrays."""

    def __init__(self, order: int) -> None:
        self.order = order
        self._tables = None if _least_factor(order) == order else _tables(order)

    def add(self, left: ArrayLike, right: ArrayLike) -> NDArray[np.int64]:
        if self._tables is None:
            return np.add(left, right) % self.order
        return self._tables[0][np.asarray(left), np.asarray(right)]

    def multiply(self, left: ArrayLike, right: ArrayLike) -> NDArray[np.int64]:
        if self._tables is None:
            return np.multiply(left, right) % self.order
        return self._tables[1][np.asarray(left), np.asarray(right)]


def _least_factor(number: int) -> int:
    factors = (factor for factor in range(2, math.isqrt(number) + 1) if number % factor == 0)
    return next(factors, number)


@cache
def _tables(order: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Sums and products of polynomials, modulo the first that leaves no divisors of zero."""
    prime = _least_factor(order)
    degree = digit_count(order, prime)
    elements = np.column_stack(digits(order, [prime] * degree))
    places = prime ** np.arange(degree)

    def products(remainder: tuple[int, ...]) -> NDArray[np.int64]:
        shifted, total = elements, np.zeros((order, order, degree), np.int64)
        for coefficient in elements.T:
            total += coefficient[:, None, None] * shifted
            carried = shifted[:, -1:] * np.array(remainder)
            shifted = (np.pad(shifted[:, :-1], [(0, 0), (1, 0)]) + carried) % prime
        return total % prime @ places

    tables = map(products, product(range(1, prime), *[range(prime)] * (degree - 1)))
    sums = (elements[:, None] + elements) % prime @ places
    return sums, next(table for table in tables if table[1:, 1:].all())
