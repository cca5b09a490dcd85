const menu = document.getElementById("given");
const nodes = [...document.querySelectorAll("[data-node]")];
const body = document.querySelector("#chosen tbody");
const rows = [...body.rows];

// A chance that could not be estimated is −1.
function show() {
  const given = menu.selectedIndex;
  const percent = chance => `${Math.round(100 * chance)}%`;
  const words = k => (chances[given][k] < 0 ? "unknown" : percent(chances[given][k]));
  const interval = k =>
    k === given || limits[0][given][k] < 0 ? "" : limits.map(end => percent(end[given][k])).join(" to ");
  const share = k => `${100 * Math.max(chances[given][k], 0)}%`;
  for (const node of nodes) {
    const k = Number(node.dataset.node);
    node.style.setProperty("--shade", `color-mix(in srgb, var(--hot) ${share(k)}, var(--ptcc-ground))`);
    node.classList.toggle("given", k === given);
    node.classList.toggle("unknown", chances[given][k] < 0);
    node.dataset.name = `${menu.options[k].text}: ${words(k)}`;
  }
  rows.forEach((row, k) => {
    const bar = row.cells[1].firstElementChild;
    bar.textContent = words(k);
    bar.style.setProperty("--share", share(k));
    if (limits.length) bar.nextElementSibling.textContent = interval(k);
    row.classList.toggle("given", k === given);
  });
  const order = [...rows.keys()].sort((a, b) => chances[given][b] - chances[given][a]);
  body.append(...order.map(k => rows[k]));
}

function choose(node) {
  menu.selectedIndex = Number(node.dataset.node);
  show();
  node.dispatchEvent(new Event("pointerover", { bubbles: true }));
}

for (const node of nodes) {
  node.addEventListener("click", () => choose(node));
  node.addEventListener("keydown", event => event.key === "Enter" && choose(node));
}
menu.addEventListener("change", show);
show();
