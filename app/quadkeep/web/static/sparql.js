// Shows suggestions under the cursor of the query's editor.
import { plainEditor, yasguiEditor } from "./sparql-editors.js";
import { suggestionsFor, wordAt } from "./sparql-suggestions.js";

const PAUSE_MS = 120;

const area = document.getElementById("query");
const list = document.getElementById("suggestions");
const announcement = document.getElementById("suggestion-count");
const editor = window.Yasqe ? yasguiEditor(area) : plainEditor(area);

let word = null;
let suggestions = [];
let chosen = -1;
let pending = new AbortController();

function close() {
  pending.abort();
  suggestions = [];
  list.hidden = true;
  list.replaceChildren();
  announcement.textContent = "";
  choose(-1);
}

async function suggest() {
  close();
  const { signal } = (pending = new AbortController());
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  if (signal.aborted || !(word = wordAt(editor.text(), editor.cursor()))) return;
  // A request that fails or is overtaken just gives no suggestions.
  const found = await suggestionsFor(word, editor.text(), list.dataset.address, signal).catch(() => []);
  if (!signal.aborted && found.length) show(found);
}

function show(found) {
  suggestions = found;
  list.replaceChildren(...found.map(option));
  list.hidden = false;
  const caret = editor.caret(word.start);
  const frame = list.offsetParent.getBoundingClientRect();
  list.style.top = `${caret.bottom - frame.top}px`;
  list.style.left = `${Math.max(0, Math.min(caret.left - frame.left, frame.width - list.offsetWidth))}px`;
  announcement.textContent = `${found.length} suggested. Choose with the arrow keys.`;
}

function option(suggestion, index) {
  const item = Object.assign(document.createElement("li"), { id: `suggestion-${index}`, role: "option" });
  const code = Object.assign(document.createElement("code"), { textContent: suggestion.text });
  item.append(code, " ", suggestion.label);
  item.addEventListener("click", () => accept(suggestion));
  return item;
}

function choose(index) {
  chosen = index;
  [...list.children].forEach((item, place) => item.setAttribute("aria-selected", place === index));
  const item = list.children[index];
  item?.scrollIntoView({ block: "nearest" });
  if (item) editor.input.setAttribute("aria-activedescendant", item.id);
  else editor.input.removeAttribute("aria-activedescendant");
}

function accept({ text, declaration = "" }) {
  const { start, end } = word;
  editor.replace(start, end, text);
  if (declaration) {
    const afterComments = editor.text().match(/^(#.*\n)*/)[0].length;
    editor.replace(afterComments, afterComments, declaration);
  }
  editor.moveTo(start + declaration.length + text.length);
  if (text.endsWith(":")) suggest();
  else close();
}

// Enter takes a suggestion only once one is chosen, so that the list never gets in the way of a new line.
editor.onKey((event) => {
  const count = suggestions.length;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) area.form.requestSubmit();
  else if (count && event.key === "ArrowDown") choose((chosen + 1) % count);
  else if (count && event.key === "ArrowUp") choose((chosen < 1 ? count : chosen) - 1);
  else if (chosen >= 0 && (event.key === "Enter" || event.key === "Tab")) accept(suggestions[chosen]);
  else return close();
  event.preventDefault();
});
editor.onType(suggest);
editor.input.addEventListener("blur", close);
// A press on the list must leave the focus in the editor. One elsewhere may move the cursor.
document.addEventListener("mousedown", (event) => (list.contains(event.target) ? event.preventDefault() : close()));

editor.input.setAttribute("aria-autocomplete", "list");
editor.input.setAttribute("aria-controls", list.id);
editor.input.setAttribute("aria-describedby", "editor-help");
document.getElementById("editor-help").hidden = false;
