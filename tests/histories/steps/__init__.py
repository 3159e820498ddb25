"""What can happen in a history, and how often.

A step that finds nothing to work on says so before it writes, by way of `History.pick`.
"""

from histories.steps import administration, containers, links, migration, relations, resources, transfer

EVERYDAY = {
    resources.create_item: 2,
    resources.edit: 2,
    resources.publish: 2,
    resources.push: 1,
    resources.withdraw: 0.7,
    resources.delete: 0.7,
    relations.tag: 0.6,
    administration.toggle_hiding: 1,
    administration.toggle_hiding_of_names: 0.5,
    administration.toggle_workspace: 1,
    administration.change_role: 1,
}

_SURROGATES = {resources.create_surrogate: 5, resources.revise_an_origin: 3, resources.withdraw: 1}
_MODELS = {resources.create_modelled_item: 3, resources.change_model: 4, resources.create_surrogate: 2}
_CONTAINERS = {
    containers.create_container: 5,
    containers.add_member: 4,
    containers.remove_member: 4,
    containers.remove_unreadable_members: 2,
    containers.move_container: 6,
    containers.withdraw_a_member: 5,
}
_RELATIONS = {
    relations.relate: 6,
    relations.edit_relation: 2,
    resources.link_to_a_removed_part: 1,
    administration.toggle_hiding: 1,
    administration.replace_user: 1,
    administration.replace_workspace: 1,
}
_NAMES = {
    resources.create_named_item: 3,
    relations.tag_under_a_name: 2,
    resources.delete: 4,
    resources.assign_pid: 3,
    resources.remove_pid: 0.5,
    containers.create_container: 1.5,
    containers.add_outside_member: 4,
    administration.replace_workspace: 1,
}
_LINKS = {
    links.relink: 4,
    links.rename_a_target: 4,
    links.withdraw_a_target: 1,
    links.link_to_a_surrogate: 1.5,
    relations.tag: 3,
    relations.edit_relation: 1,
    administration.toggle_hiding_of_names: 1.5,
}
_CLAIMS = {
    resources.claim: 5,
    resources.give_up_claim: 0.5,
    administration.replace_user: 2,
    administration.change_role: 1,
}
_MIGRATIONS = {migration.create_kit: 6, migration.link_to_kit: 4, migration.migrate: 4}
_TRANSFERS = {transfer.export_and_import: 1.5}

THEMES = [_SURROGATES, _MODELS, _CONTAINERS, _RELATIONS, _NAMES, _LINKS, _CLAIMS, _MIGRATIONS, _TRANSFERS]
