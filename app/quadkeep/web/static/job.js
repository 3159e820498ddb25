// Follows a running job. Only the bars are replaced, so the focus stays where it is until the report is ready.
async function update() {
  try {
    const response = await fetch(location.href, { headers: { Accept: "text/html" } });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const stages = page.querySelector("#stages[data-state=running]");
    if (!stages) return location.reload();
    document.querySelector("#stages").replaceWith(stages);
  } catch {
    // The server is out of reach for now. The job may be running still.
  }
  setTimeout(update, 1000);
}

setTimeout(update, 500);
