"""Shows a refusal on the page that it came from, in names."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import Response, make_response, render_template

from quadkeep.errors import Invalid, Refusal, Stale, Unauthenticated
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.negotiation import is_browser

STALE = "Someone changed it after you opened this page. The page now shows it as it is. Look again, and then repeat."
_MAX_REASONS = 20


@dataclass(frozen=True)
class Refused:
    refusal: Refusal
    reasons: Sequence[str]

    @classmethod
    def of(cls, refusal: Refusal) -> "Refused":
        """Raises the refusal again where the usual answer serves better: for a program, or to ask for a login."""
        if isinstance(refusal, Unauthenticated) or not is_browser():
            raise refusal
        if isinstance(refusal, Stale):
            return cls(refusal, [STALE])
        messages = [str(refusal)]
        if isinstance(refusal, Invalid):
            messages = list(dict.fromkeys(finding.message for finding in refusal.findings))[:_MAX_REASONS]
        return cls(refusal, repository().reviewing.in_words(caller(), messages))

    def for_page_of_errors(self) -> Refusal:
        """The refusal in names, for when the page that sent the form has closed to the caller meanwhile."""
        if not isinstance(self.refusal, Stale):  # Its reason says that the page shows the resource.
            self.refusal.args = (" ".join(self.reasons),)
        return self.refusal


def page_with(refused: Refused | None, template: str, **values: object) -> Response:
    status = problem_of(refused.refusal)["status"] if refused else 200
    return make_response(render_template(f"curating/{template}.html", refused=refused, **values), status)
