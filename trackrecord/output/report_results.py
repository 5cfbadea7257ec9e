"""The morning report as lines for a terminal."""

from collections.abc import Iterator

from trackrecord.investigation.report import Report
from trackrecord.investigation.wording import count, place

_MOST_CAUSES = 10


def lines(report: Report) -> Iterator[str]:
    new, severities = report.problems.new, report.problems.severities
    if report.section.text:
        yield f"Only problems {report.section.text}."
    causes = f", from at most {count(new.all_causes, 'cause')}" if new.all_causes < new.all_problems else ""
    yield f"{count(new.all_problems, 'new problem')} since the previous run{causes}."
    shown = new.causes[:_MOST_CAUSES]
    for cause in shown:
        lead, where = cause.lead, place(cause.lead)
        text = f"{lead['rule']}{where and ' at '}{where}: {lead['summary']}"
        if len(cause.problems) > 1:
            yield from (f"  {lead['severity']:<8}{cause.text}", f"          such as {text}")
        else:
            yield f"  {lead['severity']:<8}{text}"
    if more := new.all_problems - sum(len(cause.problems) for cause in shown):
        yield f"  and {count(more, 'more problem')}."
    grave = f"{count(severities['error'], 'error')}, {count(severities['warning'], 'warning')}"
    yield f"Open problems: {grave}, {severities['info']:,} info."
