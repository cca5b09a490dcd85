// Opened from file://, a browser shows a linked notebook as raw JSON and refuses to fetch it.
// So each notebook has a twin script, which calls saveNotebook.
function saveNotebook(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest(".btn-download-source-button[href$='.ipynb']");
  if (link) {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  }
});
