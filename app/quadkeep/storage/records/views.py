"""Which of the shared graphs hold what a resource shows to each kind of reader."""

from typing import NamedTuple

from quadkeep.model.layout import CurrentView
from quadkeep.model.ontology.inference import inferred_lines
from quadkeep.model.site import Site
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Graphs, Lines
from quadkeep.storage.querying import view_graphs
from quadkeep.storage.querying.view_graphs import CURRENT, CURRENT_INFERRED, USER_INFERRED, Part, Variant


class Shown(NamedTuple):
    """What a resource or a membership shows in one workspace. Public relations have the empty name as theirs."""

    workspace: str
    public: Lines
    members: Lines
    """All that members see in `view=user`, which includes the other two."""
    current: Lines


def spread(shown: Shown, site: Site) -> Graphs:
    workspace, layout = shown.workspace, site.layout
    parts = {Part.PUBLISHED: shown.public, Part.MEMBERS: shown.members - shown.public}
    inferred = None
    if layout.inferred_types:
        inferred = _inferred_from(shown, site)
        parts[Part.PUBLISHED_INFERRED] = inferred.public
        parts[Part.MEMBERS_INFERRED] = inferred.members - inferred.public

    extras: Graphs = {}
    if layout.current_view is CurrentView.COPIED:
        extras = _copies(shown, inferred)
    elif layout.current_view is CurrentView.MARKED:
        extras = {graphs.PRIVATE: _marks(shown, inferred, parts)}

    spread_out: Graphs = {graph: statements for graph, statements in extras.items() if statements}
    for part, statements in parts.items():
        if not statements:
            continue
        if whole_site := view_graphs.of_whole_site(part):
            spread_out[whole_site] = statements
        # Only a dataset that lists each workspace needs to name the public relations apart.
        if workspace or (whole_site and layout.current_view is CurrentView.COPIED):
            spread_out[view_graphs.of_workspace(part, workspace, site.iris)] = statements
    return spread_out


def _inferred_from(shown: Shown, site: Site) -> Shown:
    """The further types that each of its three sets implies. They are often the same set."""
    members = inferred_lines(shown.members, site.ontology)
    public, current = (
        members if lines == shown.members else inferred_lines(lines, site.ontology)
        for lines in (shown.public, shown.current)
    )
    return Shown(shown.workspace, public, members, current)


def _copies(shown: Shown, inferred: Shown | None) -> Graphs:
    if not shown.workspace:
        return {}
    copies: Graphs = {view_graphs.copy(CURRENT, shown.workspace): shown.current}
    if inferred:
        copies[view_graphs.copy(CURRENT_INFERRED, shown.workspace)] = inferred.current
        copies[view_graphs.copy(USER_INFERRED, shown.workspace)] = inferred.members
    return copies


def _marks(shown: Shown, inferred: Shown | None, parts: dict[Part, Lines]) -> Lines:
    """For each variant of the members' view, what each part has that the variant must lack, or has already."""
    wanted: dict[Variant, Lines] = {}
    if shown.current != shown.members:
        wanted[CURRENT] = shown.current
    if inferred and shown.members != shown.public:
        wanted[USER_INFERRED] = shown.members | inferred.members
    if inferred and wanted:
        wanted[CURRENT_INFERRED] = shown.current | inferred.current

    marks: Lines = set()
    for variant, missing in wanted.items():
        for part in variant.parts:
            marked_by = view_graphs.marks(variant, part, shown.workspace)
            marks.update(view_graphs.mark(marked_by, statement) for statement in parts[part] - missing)
            missing = missing - parts[part]
    return marks
