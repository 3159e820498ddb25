"""The fields of input forms, and the resource maps that choose among forms, templates and steps."""
