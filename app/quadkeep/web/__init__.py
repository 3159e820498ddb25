"""HTTP. `app` puts the routes and pages together, and does what each request needs before and after its route."""
