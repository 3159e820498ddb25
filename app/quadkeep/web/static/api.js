const { description, csrf } = document.getElementById("api").dataset;

SwaggerUIBundle({
  dom_id: "#api",
  url: description,
  validatorUrl: null,
  requestInterceptor: (request) => ({ ...request, headers: { ...request.headers, "X-CSRF-Token": csrf } }),
});
