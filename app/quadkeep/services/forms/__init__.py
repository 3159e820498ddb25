"""Services that choose the form, the template and the steps with which a resource is edited, and that save it."""
