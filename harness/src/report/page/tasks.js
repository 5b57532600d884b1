// The task table. Only one page of it is in the document, so its size does not slow the browser.

const PAGE_SIZE = 100;
const CATEGORY_ORDER = ["wrong", "error", "unknown", "missing", "correct-unconfirmed", "correct"];

// Every `false(...)` is one answer, and so is every way of giving none.
function answer(run) {
  if (run.status === "true") return "true";
  return /^false($|\()/.test(run.status) ? "false" : "none";
}

const FILTERS = {
  all: () => true,
  wrong: (runs) => runs.some((run) => run.category === "wrong"),
  differing: (runs) => new Set(runs.map(answer)).size > 1,
  error: (runs) => runs.some((run) => run.category === "error"),
  unique: (runs) => runs.filter((run) => run.category === "correct").length === 1,
  unsolved: (runs) => !runs.some((run) => run.category === "correct"),
};

const MEASURES = {
  status: (run) => (run ? CATEGORY_ORDER.indexOf(run.category) + run.status : "~"),
  cpu: (run) => run?.cpu ?? -1,
  memory: (run) => run?.kilobytes ?? -1,
};

function seconds(time) {
  return time < 1 ? `${(time * 1000).toFixed(0)} ms` : `${time.toFixed(1)} s`;
}

class TaskTable {
  constructor(columns) {
    this.columns = columns;
    this.order = { key: "name", descending: false };
    this.boxes = columns.map(() => element("input", { type: "checkbox", checked: "" }));
    byId("configs").append(
      ...columns.map(({ label }, index) => element("label", {}, this.boxes[index], " ", label)),
    );
    byId("search").addEventListener("input", () => this.select());
    for (const id of ["filter", "measure", "configs"]) {
      byId(id).addEventListener("change", () => this.select());
    }
    byId("previous").addEventListener("click", () => this.turnTo(this.page - 1));
    byId("next").addEventListener("click", () => this.turnTo(this.page + 1));
  }

  show(tasks) {
    this.tasks = tasks;
    this.select();
  }

  find(name) {
    byId("search").value = name;
    byId("filter").value = "all";
    this.select();
    byId("tasks").scrollIntoView();
  }

  // Applies the filters, which look only at the configs that are shown, and the order.
  select() {
    this.shown = [...this.columns.keys()].filter((index) => this.boxes[index].checked);
    const part = byId("search").value.trim().toLowerCase();
    const passes = FILTERS[byId("filter").value];
    const { key, descending } = this.order;
    const measure = MEASURES[byId("measure").value];
    this.selected = this.tasks
      .filter((task) => task.name.toLowerCase().includes(part))
      .filter((task) => passes(this.shown.map((index) => task.runs[index]).filter(Boolean)))
      .map((task) => [typeof key === "number" ? measure(task.runs[key]) : task[key], task])
      .sort(([a], [b]) => ((a > b) - (a < b)) * (descending ? -1 : 1))
      .map(([, task]) => task);
    const headings = [
      this.heading("name", "task"),
      this.heading("expected", "expected"),
      ...this.shown.map((index) => this.heading(index, this.columns[index].label)),
    ];
    byId("task-table").tHead.replaceChildren(element("tr", {}, ...headings));
    this.turnTo(0);
  }

  heading(key, label) {
    const button = element("button", { type: "button", id: `sort-${key}` }, label);
    const current = this.order.key === key;
    button.addEventListener("click", () => {
      this.order = { key, descending: current && !this.order.descending };
      this.select();
      byId(button.id).focus();
    });
    const direction = this.order.descending ? "descending" : "ascending";
    return element("th", { scope: "col", "aria-sort": current ? direction : "none" }, button);
  }

  turnTo(page) {
    this.page = page;
    const first = page * PAGE_SIZE;
    const tasks = this.selected.slice(first, first + PAGE_SIZE);
    const total = this.selected.length;
    byId("task-table").tBodies[0].replaceChildren(...tasks.map((task) => this.line(task)));
    byId("task-table").parentElement.scrollTop = 0;
    byId("count").value = total
      ? `${first + 1}–${first + tasks.length} of ${total}`
      : "No task matches.";
    byId("previous").disabled = page === 0;
    byId("next").disabled = first + PAGE_SIZE >= total;
  }

  line(task) {
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, task.name),
      element("td", {}, task.expected),
      ...this.shown.map((index) => this.cell(task, index)),
    );
  }

  cell(task, index) {
    const run = task.runs[index];
    if (!run) return element("td");
    const { logs, witnesses } = this.columns[index];
    const memory = run.kilobytes === null ? "" : `${(run.kilobytes / 1000).toFixed(1)} MB`;
    const time = run.cpu === null ? "" : seconds(run.cpu);
    const text = run.status.replace("(no-data-race)", "");
    const facts = [run.status, run.category, time, memory, run.detail];
    const cell = element(
      "td",
      { class: run.category, title: facts.filter(Boolean).join(", ") },
      logs ? element("a", { href: `${logs}/${task.path}.log` }, text) : text,
      element("small", {}, byId("measure").value === "memory" ? memory : time),
    );
    if (run.witness) {
      const href = `${witnesses}/${task.path}.witness.${run.witness}`;
      cell.append(element("small", {}, element("a", { href }, "witness")));
    }
    return cell;
  }
}

