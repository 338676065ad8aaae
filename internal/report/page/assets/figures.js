// Brings out one curve of a plot: the one that is pointed at, or else the one whose name was pressed.
function setUpLegend(figure) {
  const rows = all(figure, "tr[data-curve]");
  let pressed;
  const bringOut = (element) => {
    const curve = (element?.closest("[data-curve]") ?? pressed)?.dataset.curve;
    for (const part of all(figure, "[data-curve]")) {
      part.classList.toggle("lit", part.dataset.curve === curve);
      part.classList.toggle("dimmed", curve !== undefined && part.dataset.curve !== curve);
    }
  };
  for (const row of rows) {
    row.querySelector("button").addEventListener("click", () => {
      pressed = pressed === row ? undefined : row;
      rows.forEach((other) => other.querySelector("button").setAttribute("aria-pressed", other === pressed));
      bringOut();
    });
    row.addEventListener("pointerenter", (event) => event.pointerType === "mouse" && bringOut(row));
    row.addEventListener("pointerleave", () => bringOut());
  }
  const plot = figure.querySelector(".plot");
  plot.addEventListener("tipshown", (event) => bringOut(event.target));
  plot.addEventListener("tiphidden", () => bringOut());
}

// A plot is one stop of the Tab key. Left and right then follow a curve, and up and down go from curve to curve.
function setUpKeys(plot) {
  const curves = all(plot, ".dots").map((curve) => all(curve, "polygon")).filter((dots) => dots.length > 0);
  curves.forEach((dots, row) => dots.forEach((dot, column) => {
    dot.tabIndex = row + column === 0 ? 0 : -1;
    dot.addEventListener("keydown", (event) => {
      const [down, right] = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key] ?? [];
      if (down === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      const curve = curves.at((row + down) % curves.length);
      const next = curve[Math.max(0, Math.min(column + right, curve.length - 1))];
      curves.flat().forEach((other) => (other.tabIndex = other === next ? 0 : -1));
      next.focus();
    });
  }));
}

all(document, "figure").forEach(setUpLegend);
all(document, ".plot").forEach(setUpKeys);
