"""The paper's algorithm against the fastest peer on dense matrices."""

from collections.abc import Iterator

from bench import targets
from bench.contestants import ours, peers
from bench.report import Row, time_ratio
from bench.settings import Settings


def recursion(settings: Settings) -> Iterator[Row]:
    """the paper's recursion against PARI's inverse"""
    for point in settings.select(targets.RECURSION):
        case = point.case()
        subject = ours(case, "paradj", settings.threads, "the recursion")
        fastest = peers(case, settings.threads, {"pari"} & set(settings.peers))[:1]
        timing, *rivals = settings.referee.race([subject, *fastest])
        target = targets.RECURSION.get(point) if settings.threads > 1 else None
        yield time_ratio(point, rivals[0] if rivals else None, timing, target)
