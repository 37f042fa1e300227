"""Measures how often a guide gives the proven answer, beside chance and the geometric guide."""

from __future__ import annotations

import csv
import io
import time
from dataclasses import replace
from statistics import fmean, median
from typing import Callable, Dict, Iterator, List, NamedTuple, Sequence

from rich import box
from rich.table import Table

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.actions import LlmUsage
from namo_planner.guides import make_guide
from namo_planner.guides.llm import LlmGuide
from namo_sim.bench.summary import proportion
from namo_sim.bench.variants import guide_label
from namo_sim.generate.questions import TestQuestion

_FAILURES_IN_A_ROW = 3


class Answer(NamedTuple):
    """A guide's answer to one question. `given` is empty if it named no candidate, which counts as wrong."""

    question: int
    wish: str
    given: str
    is_right: bool
    seconds: float
    prompt_tokens: int
    completion_tokens: int


def label(settings: Settings) -> str:
    """Return the name of a guide's row in the table."""
    if settings.resolved.guide != "llm":
        return guide_label(settings)
    prompt = settings.prompt or ("namo's prompt" if settings.method == "namo" else "the paper's prompt")
    return f"{settings.model}, {prompt}"


def ask_all(
    settings: Settings, questions: Sequence[TestQuestion], on_question: Callable[[], None]
) -> Iterator[Answer]:
    """Ask a guide each question. Those with a wish are skipped for a model whose prompt has no place for wishes."""
    guide = make_guide(settings)
    if guide is None:
        raise InputError("guide: none gives no answers; chance is in every table")
    for number, (question, wish, best) in enumerate(questions):
        on_question()
        if isinstance(guide, LlmGuide):
            if wish and not guide.reads_wishes:
                continue
            if guide.failed_calls >= _FAILURES_IN_A_ROW:
                raise InputError(
                    f"guide: llm: {guide.failed_calls} calls in a row failed, so the study stops"
                )
            guide.reset()
        before, started = getattr(guide, "usage", LlmUsage()), time.perf_counter()
        given = guide(replace(question, wishes=wish))
        seconds, after = time.perf_counter() - started, getattr(guide, "usage", LlmUsage())
        given = given if any(item.id == given for item in question.candidates) else ""
        tokens = (
            after.prompt_tokens - before.prompt_tokens,
            after.completion_tokens - before.completion_tokens,
        )
        yield Answer(number, wish, given or "", given in best, round(seconds, 4), *tokens)


def table(questions: Sequence[TestQuestion], answers: Dict[str, List[Answer]]) -> Table:
    """Return the table of accuracy, latency and tokens, with a row for chance and one for each guide."""
    chances = [
        [len(each.best) / len(each.question.candidates) for each in questions if bool(each.wish) == has_wish]
        for has_wish in (False, True)
    ]
    result = Table(
        "guide",
        f"accuracy, {len(chances[0])} questions",
        f"with a wish, {len(chances[1])}",
        "no answer",
        "latency, s",
        "tokens in; out",
        box=box.SIMPLE,
        caption="Wilson's 95% intervals; the median latency and the mean tokens of a question",
    )
    result.add_row("chance", *(f"{fmean(each):.0%}" if each else "" for each in chances))
    for name, given in answers.items():
        result.add_row(
            name,
            *(
                _accuracy([each for each in given if bool(each.wish) == has_wish])
                for has_wish in (False, True)
            ),
            str(sum(not each.given for each in given)),
            f"{median(each.seconds for each in given):.3f}",
            "{:.0f}; {:.0f}".format(*(fmean(column) for column in list(zip(*given))[-2:])),
        )
    return result


def as_csv(questions: Sequence[TestQuestion], answers: Dict[str, List[Answer]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("guide", *Answer._fields, "best"))
    for name, given in answers.items():
        writer.writerows((name, *each, " ".join(sorted(questions[each.question].best))) for each in given)
    return text.getvalue()


def _accuracy(answers: Sequence[Answer]) -> str:
    if not answers:
        return "not asked"
    return "{:.0%} ({:.0%} to {:.0%})".format(
        *proportion(sum(each.is_right for each in answers), len(answers))
    )
