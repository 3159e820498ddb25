// Turns the queue's link "Select all" into a checkbox, and counts what is selected.
const selectAll = document.getElementById("select-all");
if (selectAll) {
  const master = selectAll.querySelector("input");
  const boxes = [...document.querySelectorAll("input[name=selected]")];
  const count = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    master.checked = ticked === boxes.length;
    master.indeterminate = ticked > 0 && !master.checked;
    selectAll.querySelector("span").textContent = `${ticked} of ${boxes.length}`;
  };
  master.addEventListener("change", () => {
    for (const box of boxes) box.checked = master.checked;
    count();
  });
  for (const box of boxes) box.addEventListener("change", count);
  window.addEventListener("pageshow", count);
  document.getElementById("select-all-link").hidden = true;
  selectAll.hidden = false;
}
