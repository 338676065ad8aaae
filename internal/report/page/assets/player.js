// Scrolls a pane, and never the page, until an element is in sight below the pane's heading.
function reveal(pane, element, sideways) {
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const margin = Math.min(outer.height / 4, 80);
  if (inner.top < outer.top + margin || inner.bottom > outer.bottom - margin / 2) {
    pane.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
  if (sideways && (inner.left < outer.left || inner.right > outer.right)) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

// A Player shows one moment of a run: the state after `at` steps.
class Player {
  static stepMillis = 800;
  static keys = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" };
  static listKeys = { ArrowUp: "back", ArrowDown: "next" };

  constructor(root) {
    this.root = root;
    this.steps = all(root, ".step");
    this.lines = all(root, ".source .line");
    this.cells = all(root, ".cell");
    this.flights = all(root, ".flight");
    this.lanes = all(root, ".processes li");
    this.loopStart = Number(root.dataset.loopStart);
    if (this.steps.length > 0) this.listen();
    this.show(0);
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  listen() {
    for (const button of all(this.root, "[data-move]")) {
      button.addEventListener("click", () => this.move(button.dataset.move));
    }
    this.steps.forEach((step, k) => step.addEventListener("click", () => this.seek(k + 1)));
    this.find(".play").addEventListener("click", () => (this.timer ? this.pause() : this.play()));
    this.find("input").addEventListener("input", (event) => this.seek(event.target.valueAsNumber));
    for (const type of ["pointerdown", "pointermove"]) {
      this.find(".tracks").addEventListener(type, (event) => this.scrub(event));
    }
    const exhibit = this.root.closest("details");
    exhibit.addEventListener("keydown", (event) => this.press(event));
    exhibit.addEventListener("toggle", () => exhibit.open || this.pause());
  }

  press(event) {
    // Outside the list of steps, up and down scroll as usual.
    const inList = event.target.matches(".run");
    const move = Player.keys[event.key] ?? (inList ? Player.listKeys[event.key] : undefined);
    if (!move || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    this.move(move);
  }

  scrub(event) {
    if (event.buttons !== 1) return;
    const box = event.currentTarget.getBoundingClientRect();
    this.seek(Math.floor(((event.clientX - box.left) / box.width) * (this.steps.length + 1)));
  }

  // After the last step of a loop comes its first again.
  following() {
    return this.at < this.steps.length ? this.at + 1 : this.loopStart || this.at;
  }

  move(way) {
    this.seek({ first: 0, back: this.at - 1, next: this.following(), last: this.steps.length }[way]);
  }

  seek(at) {
    this.pause();
    this.show(Math.max(0, Math.min(at, this.steps.length)));
  }

  play() {
    if (this.isOver()) this.show(0);
    this.find(".play").textContent = "Pause";
    this.timer = setInterval(() => {
      this.show(this.following());
      if (this.isOver()) this.pause();
    }, Player.stepMillis);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.find(".play").textContent = "Play";
  }

  isOver() {
    return this.at === this.steps.length && !this.loopStart;
  }

  show(at) {
    this.at = at;
    this.root.classList.toggle("ended", at === this.steps.length);
    const taken = this.steps.slice(0, at).map((step) => step.dataset);
    const latest = new Map(taken.map((step) => [Number(step.lane), step]));
    this.showSource(taken, latest);
    if (this.steps.length === 0) return;
    this.showCells(taken);
    this.showFlights();
    this.showLanes(latest);
    this.showSteps();
    this.showControls();
  }

  // Each process in a passage has its badge on the line of its latest step. A drain is no step of its code.
  showSource(taken, latest) {
    const step = taken.at(-1);
    const places = new Map(taken.filter(({ route }) => route !== "drain").map(({ lane, line }) => [Number(lane), line]));
    all(this.root, ".marks").forEach((marks) => marks.remove());
    all(this.root, ".line.current, .line.fault").forEach((line) => line.classList.remove("current", "fault"));
    for (const [lane, { phase }] of latest) {
      if (phase !== "remainder" && phase !== "crashed") this.mark(this.lines[places.get(lane)], lane);
    }
    const current = this.lines[step?.line];
    const fault = this.at === this.steps.length ? this.lines[this.root.dataset.faultLine] : undefined;
    current?.classList.add("current");
    fault?.classList.add("fault");
    const focus = fault ?? current ?? this.lines[this.steps[0]?.dataset.line];
    if (focus) reveal(this.find(".source"), focus, false);
  }

  mark(line, lane) {
    if (!line) return;
    const marks = line.querySelector(".marks") ?? line.appendChild(document.createElement("span"));
    marks.className = "marks";
    marks.append(this.lanes[lane].querySelector(".badge").cloneNode(true));
  }

  showCells(taken) {
    const stored = new Map(taken.filter((step) => "stores" in step).map((step) => [Number(step.cell), step.stores]));
    this.cells.forEach((cell, k) => {
      cell.querySelector("dd").textContent = stored.get(k) ?? cell.dataset.initial;
      cell.classList.remove("read", "written");
    });
    const step = taken.at(-1);
    const touched = this.cells[step?.cell];
    if (!touched) return;
    touched.classList.add("stores" in step ? "written" : "read");
    reveal(this.find(".memory"), touched, false);
  }

  showFlights() {
    for (const flight of this.flights) {
      const [from, until] = [Number(flight.dataset.from), Number(flight.dataset.until)];
      flight.hidden = this.at < from || this.at >= until;
      flight.classList.toggle("fresh", this.at === from);
    }
  }

  showLanes(latest) {
    this.find(".tracks").style.setProperty("--at", this.at);
    this.lanes.forEach((lane, k) => {
      const label = lane.querySelector(".phase");
      label.textContent = latest.get(k)?.phase ?? "remainder";
      label.classList.toggle("critical", label.textContent === "critical");
    });
  }

  showSteps() {
    this.find("[aria-current]")?.removeAttribute("aria-current");
    this.steps.forEach((step, k) => step.classList.toggle("ahead", k >= this.at));
    this.steps[this.at - 1]?.setAttribute("aria-current", "step");
    reveal(this.find(".run"), this.steps[Math.max(this.at - 1, 0)].querySelector(".deed"), true);
  }

  showControls() {
    this.find(".narration").textContent = this.narration();
    this.find("input").value = this.at;
    const spent = { first: this.at === 0, back: this.at === 0, next: this.isOver(), last: this.at === this.steps.length };
    for (const button of all(this.root, "[data-move]")) {
      button.setAttribute("aria-disabled", spent[button.dataset.move]);
    }
  }

  narration() {
    const step = this.steps[this.at - 1];
    if (!step) return `At the start, before step 1 of ${this.steps.length}.`;
    const process = this.lanes[step.dataset.lane].dataset.process;
    const deed = all(step, ".deed > *").map((part) => part.textContent).join(", ");
    const loop = this.loopStart && this.at >= this.loopStart ? ", in the loop" : "";
    return `Step ${this.at} of ${this.steps.length}${loop}. Process ${process}, ${step.title}: ${deed}`;
  }
}

// A player measures its panes, so it starts when its exhibit is first open.
function setUpExhibit(exhibit) {
  const root = exhibit.querySelector(".player");
  let player;
  const start = () => {
    if (root && exhibit.open) player ??= new Player(root);
  };
  exhibit.addEventListener("toggle", start);
  start();
}

all(document, ".exhibit").forEach(setUpExhibit);
fragment.onLink((target) => {
  if (!target.matches(".exhibit")) return;
  target.open = true;
  land(target, target.querySelector("summary"));
});
