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
    if layout.inferred_types:
        parts[Part.PUBLISHED_INFERRED] = inferred_lines(shown.public, site.ontology)
        parts[Part.MEMBERS_INFERRED] = inferred_lines(shown.members, site.ontology) - parts[Part.PUBLISHED_INFERRED]

    extras: Graphs = {}
    if layout.current_view is CurrentView.COPIED:
        extras = _copies(shown, site)
    elif layout.current_view is CurrentView.MARKED:
        extras = {graphs.PRIVATE: _marks(shown, parts, site)}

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


def _copies(shown: Shown, site: Site) -> Graphs:
    if not shown.workspace:
        return {}
    copies: Graphs = {view_graphs.copy(CURRENT, shown.workspace): shown.current}
    if site.layout.inferred_types:
        copies[view_graphs.copy(CURRENT_INFERRED, shown.workspace)] = inferred_lines(shown.current, site.ontology)
        copies[view_graphs.copy(USER_INFERRED, shown.workspace)] = inferred_lines(shown.members, site.ontology)
    return copies


def _marks(shown: Shown, parts: dict[Part, Lines], site: Site) -> Lines:
    """For each variant of the members' view, what each part has that the variant must lack, or has already."""
    wanted: dict[Variant, Lines] = {}
    if shown.current != shown.members:
        wanted[CURRENT] = shown.current
    if site.layout.inferred_types and shown.members != shown.public:
        wanted[USER_INFERRED] = shown.members | inferred_lines(shown.members, site.ontology)
    if site.layout.inferred_types and wanted:
        wanted[CURRENT_INFERRED] = shown.current | inferred_lines(shown.current, site.ontology)

    marks: Lines = set()
    for variant, missing in wanted.items():
        for part in variant.parts:
            marked_by = view_graphs.marks(variant, part, shown.workspace)
            marks.update(view_graphs.mark(marked_by, statement) for statement in parts[part] - missing)
            missing = missing - parts[part]
    return marks
