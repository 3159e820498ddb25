// Makes each picker an ARIA combobox that searches /terms. Without this script, the server resolves the typed name.
(() => {
  const STEPS_SHOWN = 3;
  const announcer = element("div", "visually-hidden");
  announcer.setAttribute("aria-live", "polite");
  (document.querySelector("main") ?? document.body).append(announcer);

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function placeOf(term) {
    const labels = term.ancestors.map((ancestor) => ancestor.label);
    if (term.kind === "resource") return labels.at(-1) ?? "";
    return (labels.length > STEPS_SHOWN ? ["…", ...labels.slice(-STEPS_SHOWN)] : labels).join(" › ");
  }

  function enhance(picker) {
    const [input, picked] = picker.querySelectorAll("input");
    const place = picker.querySelector(".picker-place");
    const popup = element("div", "picker-popup");
    const list = element("ul", "picker-options");
    const note = element("p", "picker-note");
    let choices = [];
    let active = -1;
    let timer;
    let latest = 0;

    list.id = `${input.id}.options`;
    list.setAttribute("role", "listbox");
    list.setAttribute("aria-label", "Suggestions");
    popup.append(note, list);
    input.after(popup);
    input.setAttribute("role", "combobox");
    input.setAttribute("aria-autocomplete", "list");
    input.setAttribute("aria-controls", list.id);
    close();

    function close() {
      clearTimeout(timer);
      latest += 1;
      popup.hidden = true;
      input.setAttribute("aria-expanded", "false");
      activate(-1);
    }

    function activate(index) {
      active = index;
      [...list.children].forEach((option, number) => option.setAttribute("aria-selected", number === index));
      if (index < 0) return input.removeAttribute("aria-activedescendant");
      input.setAttribute("aria-activedescendant", list.children[index].id);
      list.children[index].scrollIntoView({ block: "nearest" });
    }

    function take(term) {
      input.value = term.label.replace(/\s+/g, " ").trim() || term.uri;
      picked.value = `${term.uri} ${input.value}`;
      place.textContent = placeOf(term);
      input.classList.remove("is-invalid");
      input.removeAttribute("aria-invalid");
      picker.querySelector(".picker-candidates")?.remove();
      close();
      input.dispatchEvent(new CustomEvent("picked", { bubbles: true, detail: term }));
    }

    function termChoice(term) {
      const lines = [element("span", "picker-name", term.label), element("span", "picker-place", placeOf(term))];
      if (term.description) lines.push(element("span", "picker-description", term.description));
      return { lines, choose: () => take(term) };
    }

    // A form may have buttons that make a missing thing, in the group that holds the picker.
    function creationChoices(text) {
      const group = picker.closest("[role=group]");
      const buttons = text && group ? [...group.querySelectorAll("button[data-creates]")] : [];
      return buttons
        .filter((button) => button.closest("[role=group]") === group)
        .map((button) => ({
          lines: [element("span", "picker-create", `+ Create “${text}” as a new ${button.dataset.creates}`)],
          choose: () => {
            picked.value = "";
            button.value += ` ${input.name}`;
            button.click();
          },
        }));
    }

    function show(found, message) {
      choices = found;
      list.replaceChildren(
        ...choices.map((choice, index) => {
          const option = element("li", "");
          option.id = `${list.id}.${index}`;
          option.setAttribute("role", "option");
          option.append(...choice.lines);
          option.addEventListener("click", choice.choose);
          return option;
        }),
      );
      note.textContent = message;
      note.hidden = !message;
      list.hidden = !choices.length;
      popup.hidden = false;
      input.setAttribute("aria-expanded", String(choices.length > 0));
      announcer.textContent = message || `${choices.length} to choose from`;
      activate(-1);
    }

    async function search() {
      const request = ++latest;
      const text = picked.value ? "" : input.value.trim();
      if (text.includes("://")) return close();
      try {
        const response = await fetch(`${picker.dataset.terms}&q=${encodeURIComponent(text)}`);
        const { terms, detail } = await response.json();
        if (request !== latest) return;
        if (!terms) return show([], detail);
        const nothing = text ? "Nothing of that name fits here." : "There is nothing to choose from yet.";
        show([...terms.map(termChoice), ...creationChoices(text)], terms.length ? "" : nothing);
      } catch {
        if (request === latest) show([], "The look-up failed. The name is looked up again when you send the form.");
      }
    }

    input.addEventListener("input", () => {
      picked.value = place.textContent = "";
      picker.parentElement.querySelector(":scope > .picker-remark")?.remove();
      clearTimeout(timer);
      latest += 1;
      activate(-1);
      timer = setTimeout(search, 150);
    });
    input.addEventListener("click", () => popup.hidden && search());
    input.addEventListener("blur", close);
    popup.addEventListener("mousedown", (event) => event.preventDefault()); // The input keeps the focus.
    input.addEventListener("keydown", (event) => {
      if (event.isComposing) return;
      if (event.key === "ArrowDown" || event.key === "ArrowUp") {
        event.preventDefault();
        if (popup.hidden) search();
        else if (event.key === "ArrowDown" && choices.length) activate((active + 1) % choices.length);
        else if (choices.length) activate(active > 0 ? active - 1 : choices.length - 1);
      } else if (event.key === "Enter" && !popup.hidden && choices.length) {
        event.preventDefault();
        if (active < 0) activate(0);
        else choices[active].choose();
      } else if (event.key === "Escape" && !popup.hidden) {
        event.preventDefault();
        close();
      }
    });
  }

  document.querySelectorAll(".picker[data-terms]").forEach(enhance);
})();
