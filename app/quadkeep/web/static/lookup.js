// Offers resources by name in the fields that take a link. Without this, they take a pasted IRI.
for (const input of document.querySelectorAll("input[data-lookup]")) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    if (!input.value.trim() || input.value.includes(":")) return;
    timer = setTimeout(async () => {
      const response = await fetch(`${input.dataset.lookup}&q=${encodeURIComponent(input.value.trim() + "*")}`);
      if (!response.ok) return;
      const { hits } = await response.json();
      input.list.replaceChildren(...hits.map((hit) => new Option(hit.label || hit.uri, hit.uri)));
    }, 200);
  });
}

document.querySelector("[aria-invalid]:not([hidden] *)")?.focus();
