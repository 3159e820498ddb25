// Offers terms and resources by name under the search box. Enter still searches, unless an arrow key has chosen one.
const input = document.querySelector("input[data-suggest]");
if (input) suggestFor(input);

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function placeOf(term) {
  const parent = term.ancestors.findLast((ancestor) => ancestor.label !== term.label)?.label;
  if (term.kind === "resource") return parent ?? "";
  return parent ? `${term.kind} under ${parent}` : term.kind;
}

function suggestFor(input) {
  const list = element("ul", { id: "suggestions", className: "suggestions", role: "listbox", ariaLabel: "Suggestions", hidden: true });
  const announcement = element("span", { className: "visually-hidden", ariaLive: "polite" });
  input.after(list);
  input.form.append(announcement);
  Object.assign(input, { autocomplete: "off", ariaAutoComplete: "list" });
  input.setAttribute("aria-controls", list.id);
  let timer;
  let chosen = null;

  function choose(option) {
    chosen?.setAttribute("aria-selected", "false");
    chosen = option;
    chosen?.setAttribute("aria-selected", "true");
    if (chosen) input.setAttribute("aria-activedescendant", chosen.id);
    else input.removeAttribute("aria-activedescendant");
  }

  function optionFor(term, number) {
    const place = element("span", { className: "note" }, placeOf(term));
    const option = element("li", { id: `suggestion-${number}`, role: "option", ariaSelected: "false" }, term.label, " ", place);
    const page = new URL(input.dataset.termPage, location);
    page.searchParams.set("uri", term.uri);
    option.addEventListener("click", () => location.assign(page));
    return option;
  }

  function show(terms) {
    choose(null);
    list.replaceChildren(...terms.map(optionFor));
    list.hidden = !terms.length;
    announcement.textContent = terms.length ? `Suggestions: ${terms.length}. Use the arrow keys to choose one.` : "";
  }

  async function lookUp() {
    const typed = input.value;
    const response = await fetch(`${input.dataset.suggest}&q=${encodeURIComponent(typed)}`).catch(() => null);
    const terms = response?.ok ? (await response.json()).terms : [];
    if (typed === input.value && document.activeElement === input) show(terms);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    choose(null);
    if (input.value.trim().length < 2) show([]);
    else timer = setTimeout(lookUp, 200);
  });
  input.addEventListener("keydown", (event) => {
    if (list.hidden || event.isComposing) return;
    if (event.key === "ArrowDown") choose(chosen ? chosen.nextElementSibling : list.firstElementChild);
    else if (event.key === "ArrowUp") choose(chosen ? chosen.previousElementSibling : list.lastElementChild);
    else if (event.key === "Escape") show([]);
    else if (event.key === "Enter" && chosen) chosen.click();
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => show([]));
  // The box keeps the focus, or the list would close before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}
