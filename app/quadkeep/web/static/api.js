const { description, csrf } = document.getElementById("api").dataset;

// Swagger's own layout brings a second main landmark, and a list of servers that has no label.
function layout({ React: { createElement: element } }) {
  const Layout = ({ getComponent, specSelectors }) => {
    const part = (name, isContainer = true, properties = null) => element(getComponent(name, isContainer), properties);
    const about = part("Markdown", true, { source: specSelectors.info()?.get("description") ?? "" });
    const routes = element("h2", { className: "visually-hidden" }, "Routes");
    const parts = specSelectors.isOAS3() ? [about, part("AuthorizeBtnContainer"), routes, part("operations")] : [];
    return element("div", { className: "swagger-ui" }, part("SvgAssets", false), part("errors"), ...parts);
  };
  return { components: { Layout } };
}

SwaggerUIBundle({
  dom_id: "#api",
  url: description,
  validatorUrl: null,
  plugins: [layout],
  layout: "Layout",
  requestInterceptor: (request) => ({ ...request, headers: { ...request.headers, "X-CSRF-Token": csrf } }),
});
