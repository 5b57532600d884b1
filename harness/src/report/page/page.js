// Unpacks the data and ties the parts together. Names reach the page only as text nodes.

function byId(id) {
  return document.getElementById(id);
}

function element(name, attributes = {}, ...children) {
  const isSvg = ["svg", "line", "circle", "text", "title"].includes(name);
  const node = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

// The tasks under one footing, each with its run in every column or null.
function unpack(data, footing) {
  const run = ([status, category, detail, cpu, kilobytes, witness]) => ({
    status: data.texts[status],
    category: data.texts[category],
    detail: data.texts[detail],
    cpu,
    kilobytes,
    witness: data.formats[witness - 1],
  });
  return data.tasks.map(([name, expected, path], line) => ({
    name,
    expected: expected === null ? "" : String(expected),
    path: path ?? name,
    runs: data.runs[footing].map((column) => column[line] && run(column[line])),
  }));
}

// Lets a name such as L+TID+J wrap between its digests, and not within one.
function breakAtPluses(cell) {
  const parts = cell.textContent.split("+");
  cell.replaceChildren(parts[0], ...parts.slice(1).flatMap((part) => [element("wbr"), `+${part}`]));
}

function start() {
  const data = JSON.parse(byId("data").textContent);
  const table = new TaskTable(data.columns);
  const scatter = new Scatter(data.columns, data.scatter, (name) => table.find(name));
  const choice = byId("footing");
  const show = () => {
    const footing = choice?.selectedIndex ?? 0;
    for (const part of document.querySelectorAll("[data-footing]")) {
      part.hidden = Number(part.dataset.footing) !== footing;
    }
    const tasks = unpack(data, footing);
    table.show(tasks);
    scatter.show(tasks);
  };
  document.querySelectorAll("#quantile svg").forEach(singleOutCurves);
  document.querySelectorAll(".figures tbody th").forEach(breakAtPluses);
  choice?.addEventListener("change", show);
  show();
}

start();
