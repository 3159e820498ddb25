// Puts Yasgui's editor in the place of the text area. The form still runs the query, so the editor calls nothing.
const area = document.getElementById("query");
const holder = area.parentNode.insertBefore(document.createElement("div"), area);

Object.assign(Yasqe.defaults, { autocompleters: ["variables"], prefixCcApi: null });
Yasqe.defaults.requestConfig.endpoint = area.form.action;

const editor = new Yasqe(holder, {
  value: area.value,
  persistenceId: null,
  showQueryButton: false,
  createShareableLink: null,
  consumeShareLink: null,
  screenReaderLabel: "Query",
});
const run = () => area.form.requestSubmit();
// Tab must lead on to the next control.
editor.setOption("extraKeys", { Tab: false, "Shift-Tab": false, "Ctrl-Enter": run, "Cmd-Enter": run });
editor.on("change", () => (area.value = editor.getValue()));
area.hidden = true;
