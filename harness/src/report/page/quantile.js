// Singles out one curve of the quantile plot. Each curve has a colour of its own, which its mark in
// the legend shares, and its name follows that mark.

function singleOutCurves(svg) {
  const color = (shape) => shape.getAttribute(shape.tagName === "polygon" ? "fill" : "stroke");
  const colors = new Set([...svg.querySelectorAll("polygon")].map(color));
  const shapes = [...svg.querySelectorAll("polyline, polygon, polygon + text")];
  const curveOf = (shape) => color(shape.tagName === "text" ? shape.previousElementSibling : shape);
  const parts = shapes.filter((shape) => colors.has(curveOf(shape)));
  svg.addEventListener("pointerover", ({ target }) => {
    const chosen = parts.includes(target) ? curveOf(target) : null;
    for (const part of parts) part.classList.toggle("faint", chosen !== null && curveOf(part) !== chosen);
  });
}

