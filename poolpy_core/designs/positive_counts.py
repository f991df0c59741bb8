"""How many samples are positive, and how likely each number is."""

import math

from .request import Request


def binomial_tail(samples: int, prevalence: float, positives: int) -> float:
    """The probability of more than `positives` among `samples`, summed term by term."""
    if positives < samples * prevalence - 1:
        below = (_log_binomial(samples, prevalence, count) for count in range(positives + 1))
        return 1 - math.fsum(map(math.exp, below))
    total = 0.0
    for count in range(positives + 1, samples + 1):
        term = math.exp(_log_binomial(samples, prevalence, count))
        total += term
        if term <= total * 1e-17:
            break
    return min(total, 1.0)


def probability_of_any(probabilities: list[tuple[float, int]]) -> float:
    """The probability of at least one independent event, each given as (probability, copies)."""
    if any(probability >= 1 for probability, _ in probabilities):
        return 1.0
    return 0.0 - math.expm1(
        sum(copies * math.log1p(-probability) for probability, copies in probabilities)
    )


def count_probabilities(request: Request) -> list[float]:
    """The probability of 0, 1, ... positives, given that there are no more than the request allows.

    Without a prevalence, every set of samples counts equally.
    """
    counts = range(min(request.max_positives, request.samples) + 1)
    logs = [_log_binomial(request.samples, request.prevalence or 0.5, count) for count in counts]
    weights = [math.exp(log - max(logs)) for log in logs]
    return [weight / math.fsum(weights) for weight in weights]


def positive_pool_probability(pool_size: int, request: Request, counts: list[float]) -> float:
    """The probability that a pool is positive: by the prevalence, or else by `counts`."""
    if request.prevalence is not None:
        return -math.expm1(pool_size * math.log1p(-request.prevalence))
    negative, all_outside = counts[0], 1.0
    for placed, probability in enumerate(counts[1:]):
        all_outside *= max(request.samples - pool_size - placed, 0) / (request.samples - placed)
        negative += probability * all_outside
    return 1 - negative


def information_bound(request: Request) -> float:
    """The bits in the answer. No method needs fewer yes-or-no tests on average."""
    if (share := request.prevalence) is not None:
        nats = -share * math.log(share) - (1 - share) * math.log1p(-share)
        return request.samples * nats / math.log(2)
    return math.log2(set_count(request.samples, request.max_positives))


def set_count(samples: int, positives: int) -> int:
    """How many sets of up to `positives` samples there are."""
    return sum(math.comb(samples, count) for count in range(positives + 1))


def _log_binomial(samples: int, prevalence: float, count: int) -> float:
    ways = math.lgamma(samples + 1) - math.lgamma(count + 1) - math.lgamma(samples - count + 1)
    return ways + count * math.log(prevalence) + (samples - count) * math.log1p(-prevalence)
