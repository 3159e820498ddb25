// The two editors of a query, behind one interface. Places in the text are offsets; `caret` is in the page's pixels.

export function plainEditor(area) {
  area.wrap = "off"; // The caret's place then follows from its line and column.
  const ruler = document.createElement("canvas").getContext("2d");
  return {
    input: area,
    text: () => area.value,
    cursor: () => area.selectionEnd,
    moveTo: (offset) => area.setSelectionRange(offset, offset),
    replace(start, end, text) {
      area.setSelectionRange(start, end);
      // Only the older way can be undone.
      if (!document.execCommand("insertText", false, text)) area.setRangeText(text);
    },
    caret(offset) {
      const style = getComputedStyle(area);
      const box = area.getBoundingClientRect();
      const lines = area.value.slice(0, offset).split("\n");
      ruler.font = `${style.fontSize} ${style.fontFamily}`;
      return {
        left: box.left + parseFloat(style.paddingLeft) + ruler.measureText(lines.at(-1)).width - area.scrollLeft,
        bottom: box.top + parseFloat(style.paddingTop) + lines.length * parseFloat(style.lineHeight) - area.scrollTop,
      };
    },
    onType: (listener) => area.addEventListener("input", listener),
    onKey: (listener) => area.addEventListener("keydown", listener),
  };
}

// Yasgui's editor adds colours and marks mistakes. The form still runs the query, so the editor calls nothing.
export function yasguiEditor(area) {
  Object.assign(Yasqe.defaults, { autocompleters: [], prefixCcApi: null });
  Yasqe.defaults.requestConfig.endpoint = area.form.action;
  const editor = new Yasqe(area.parentNode.insertBefore(document.createElement("div"), area), {
    value: area.value,
    persistenceId: null,
    showQueryButton: false,
    createShareableLink: null,
    consumeShareLink: null,
    screenReaderLabel: "Query",
  });
  // Tab must lead on to the next control.
  editor.setOption("extraKeys", { Tab: false, "Shift-Tab": false });
  editor.on("change", () => (area.value = editor.getValue()));
  area.hidden = true;
  return {
    input: editor.getInputField(),
    text: () => editor.getValue(),
    cursor: () => editor.indexFromPos(editor.getCursor()),
    moveTo: (offset) => editor.setCursor(editor.posFromIndex(offset)),
    replace: (start, end, text) => editor.replaceRange(text, editor.posFromIndex(start), editor.posFromIndex(end)),
    caret: (offset) => editor.cursorCoords(editor.posFromIndex(offset), "window"),
    onType: (listener) => editor.on("changes", listener),
    onKey: (listener) => editor.on("keydown", (_, event) => listener(event)),
  };
}
