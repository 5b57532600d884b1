// The scatter plot of any two configs. charts/scatter.svg is the same plot for one fixed pair.

const PLOT = { left: 70, top: 14, side: 440 };
const GROUP_COLORS = ["#a0a8b4", "#d55e00", "#009e73", "#0072b2"];

class Scatter {
  constructor(columns, pair, onPick) {
    this.columns = columns;
    this.onPick = onPick;
    this.choices = ["scatter-x", "scatter-y"].map(byId);
    this.choices.forEach((choice, axis) => {
      choice.append(...columns.map(({ label }) => element("option", {}, label)));
      choice.selectedIndex = pair ? pair[axis] : 0;
      choice.addEventListener("change", () => this.show(this.tasks));
    });
    if (!pair) {
      byId("scatter").hidden = true;
      document.querySelector('nav [href="#scatter"]').hidden = true;
    }
  }

  show(tasks) {
    this.tasks = tasks;
    if (byId("scatter").hidden) return;
    const pair = this.choices.map((choice) => choice.selectedIndex);
    const points = tasks
      .map(({ name, runs }) => ({ name, runs: pair.map((index) => runs[index]) }))
      .filter(({ runs }) => runs.every((run) => run && run.cpu !== null))
      .map(({ name, runs }) => ({
        name,
        runs,
        exponents: runs.map((run) => Math.log10(Math.max(run.cpu, 0.001))),
        group: (runs[0].category === "correct") + 2 * (runs[1].category === "correct"),
      }));
    const labels = pair.map((index) => this.columns[index].label);
    byId("scatter-plot").replaceChildren(
      points.length ? this.plot(points, labels) : "These two have no timed task in common.",
    );
  }

  plot(points, [across, up]) {
    const { left, top, side } = PLOT;
    const exponents = points.flatMap((point) => point.exponents);
    const low = Math.floor(exponents.reduce((a, b) => Math.min(a, b)));
    const high = Math.max(low + 1, Math.ceil(exponents.reduce((a, b) => Math.max(a, b))));
    const x = (exponent) => left + ((exponent - low) / (high - low)) * side;
    const y = (exponent) => top + side - (x(exponent) - left);
    const [width, height] = [left + side + 320, top + side + 50];
    const svg = element("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" });
    const line = (x1, y1, x2, y2, stroke) => svg.append(element("line", { x1, y1, x2, y2, stroke }));
    const text = (content, anchor, transform) =>
      svg.append(element("text", { "text-anchor": anchor, transform, dy: "0.35em" }, content));

    for (let exponent = low; exponent <= high; exponent++) {
      const tick = String(Number(`1e${exponent}`));
      line(x(exponent), y(low), x(exponent), y(high), "#dee2e8");
      line(x(low), y(exponent), x(high), y(exponent), "#dee2e8");
      text(tick, "middle", `translate(${x(exponent)} ${y(low) + 14})`);
      text(tick, "end", `translate(${left - 8} ${y(exponent)})`);
    }
    line(x(low), y(low), x(high), y(high), "#646e7d");
    text(`${across}: CPU time (s)`, "middle", `translate(${left + side / 2} ${y(low) + 38})`);
    text(`${up}: CPU time (s)`, "middle", `translate(12 ${top + side / 2}) rotate(-90)`);

    const names = ["neither", `only ${across}`, `only ${up}`, "both"];
    [3, 0, 1, 2].forEach((group, position) => {
      const members = points.filter((point) => point.group === group);
      const fill = GROUP_COLORS[group];
      for (const point of members) {
        svg.append(this.dot(point, x(point.exponents[0]), y(point.exponents[1]), fill));
      }
      const [cx, cy] = [left + side + 28, top + 10 + 20 * position];
      svg.append(element("circle", { cx, cy, r: 4, fill }));
      text(`${names[group]} correct: ${members.length}`, "start", `translate(${cx + 12} ${cy})`);
    });
    return svg;
  }

  dot({ name, runs }, cx, cy, fill) {
    const tip = [name, ...runs.map((run) => `${run.status}, ${seconds(run.cpu)}`)].join("\n");
    const dot = element("circle", { cx, cy, r: 3, fill, "fill-opacity": 0.6 }, element("title", {}, tip));
    dot.addEventListener("click", () => this.onPick(name));
    return dot;
  }
}

