// Opens a large branch of the tree in place. Without this, its arrow loads the page that is opened there.
document.addEventListener("click", async (event) => {
  const opener = event.target.closest("a.opener");
  if (!opener || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const response = await fetch(opener.href).catch(() => null);
  const page = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
  const branch = page.querySelector("#current > details");
  if (!branch) return location.assign(opener.href);
  if (!opener.isConnected) return; // A second click has opened it meanwhile.
  opener.parentElement.append(branch);
  opener.remove();
  branch.querySelector("summary").focus();
});
