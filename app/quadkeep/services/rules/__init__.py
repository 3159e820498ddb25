"""The rules that span resources, which SHACL cannot see. `Writer` applies them inside the transaction."""
