// Scrolls a pane, and never the page, until an element is in sight and clear of the pane's heading and step numbers.
function reveal(pane, element) {
  if (!element) return;
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const top = outer.top + (pane.querySelector(".lane-heads, .file-name")?.offsetHeight ?? 0);
  const left = outer.left + (pane.querySelector(".number")?.offsetWidth ?? 0);
  const [bottom, right] = [outer.top + pane.clientHeight, outer.left + pane.clientWidth];
  const margin = Math.min((bottom - top - inner.height) / 4, 40);
  if (inner.top < top + margin || inner.bottom > bottom - margin) pane.scrollTop += (inner.top + inner.bottom - top - bottom) / 2;
  if (inner.left < left || inner.right > right) pane.scrollLeft += (inner.left + inner.right - left - right) / 2;
}

// How much of an element is in the window, from 0 to 1. One that fills the window is all there.
function shareInView(element) {
  const { top, bottom, height } = element.getBoundingClientRect();
  return Math.max(0, Math.min(bottom, innerHeight) - Math.max(top, 0)) / Math.min(height, innerHeight) || 0;
}

// A Player shows one moment of a run: the state after `at` steps.
class Player {
  static stepMillis = 800;
  // Browsers limit how often a page may change its address, and a held key would go over that.
  static addressMillis = 150;

  constructor(exhibit) {
    this.exhibit = exhibit;
    this.run = exhibit.id.replace("run-", "");
    this.root = exhibit.querySelector(".player");
    this.stage = this.find(".stage");
    this.steps = all(exhibit, ".step");
    this.lines = all(exhibit, ".source .line");
    this.cells = all(exhibit, ".cell");
    this.flights = all(exhibit, ".flight");
    this.lanes = all(exhibit, ".processes li");
    this.loopStart = Number(this.root.dataset.loopStart);
    if (this.steps.length > 0) this.listen();
    this.show(0);
    // The panes have no size while the exhibit is closed, and change theirs with the window.
    new ResizeObserver(() => this.revealStep()).observe(this.find(".source"));
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  listen() {
    for (const button of all(this.root, "[data-move]")) {
      button.addEventListener("click", () => this.move(button.dataset.move));
    }
    this.find(".controls").addEventListener("click", () => this.frameIfCut());
    this.steps.forEach((step, k) => step.addEventListener("click", () => this.seek(k + 1)));
    this.find(".play").addEventListener("click", () => (this.timer ? this.pause() : this.play()));
    this.find("input").addEventListener("input", (event) => this.seek(event.target.valueAsNumber));
    for (const type of ["pointerdown", "pointermove"]) {
      this.find(".tracks").addEventListener(type, (event) => this.scrub(event));
    }
    this.exhibit.addEventListener("toggle", () => this.exhibit.open || this.pause());
  }

  // Scrolls the page as little as will show the stage, and the legend too if there is room.
  frame() {
    for (const part of [this.root, this.stage]) part.scrollIntoView({ block: "nearest" });
  }

  frameIfCut() {
    if (shareInView(this.stage) < 0.995) this.frame();
  }

  // Opens the exhibit, and shows it from its title on, unless that would push the stage out of the window.
  land() {
    this.exhibit.open = true;
    land(this.exhibit, this.exhibit.querySelector("summary"));
    setTimeout(() => this.frame());
  }

  remember() {
    clearTimeout(Player.addressTimer);
    const { hash } = location;
    // An address that has come in the meantime is the newer wish.
    Player.addressTimer = setTimeout(() => location.hash === hash && fragment.set({ run: this.run, step: this.at }), Player.addressMillis);
  }

  forget() {
    clearTimeout(Player.addressTimer);
    if (fragment.get("run") === this.run) fragment.set({ run: null, step: null });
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
    this.remember();
  }

  play() {
    if (this.isOver()) this.show(0);
    this.find(".play").textContent = "Pause";
    this.timer = setInterval(() => {
      this.show(this.following());
      this.remember();
      if (this.isOver()) this.pause();
    }, Player.stepMillis);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    if (this.steps.length > 0) this.find(".play").textContent = "Play";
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
    if (this.steps.length > 0) {
      this.showCells(taken);
      this.showFlights(taken.at(-1));
      this.showLanes(latest);
      this.showSteps();
      this.showControls();
    }
    this.revealStep();
  }

  // Scrolls each pane to what the step has touched.
  revealStep() {
    const step = this.steps[Math.max(this.at - 1, 0)];
    reveal(this.find(".source"), this.find(".line.fault") ?? this.lines[step?.dataset.line]);
    if (!step) return;
    reveal(this.find(".run"), step.querySelector(".deed"));
    reveal(this.find(".overview"), this.lanes[step.dataset.lane]);
    reveal(this.find(".memory"), this.cells[step.dataset.cell]);
    reveal(this.find(".flights"), this.find(".flight:is(.read, .written)") ?? all(this.root, ".queue")[step.dataset.lane]);
  }

  // Each process in a passage has its badge on the line of its latest step. A drain is no step of its code.
  showSource(taken, latest) {
    const step = taken.at(-1);
    const places = new Map(taken.filter(({ route }) => route !== "drain").map(({ lane, line }) => [Number(lane), line]));
    all(this.root, ".marks").forEach((marks) => marks.remove());
    all(this.root, ".line.current, .line.fault").forEach((line) => line.classList.remove("current", "fault"));
    const underWay = [...latest].filter(([, { stage }]) => stage !== "remainder" && stage !== "crashed").map(([lane]) => lane);
    for (const line of new Set(underWay.map((lane) => places.get(lane)))) {
      this.mark(this.lines[line], underWay.filter((lane) => places.get(lane) === line), Number(step.lane));
    }
    const current = this.lines[step?.line];
    const fault = this.at === this.steps.length ? this.lines[this.root.dataset.faultLine] : undefined;
    current?.classList.add("current");
    fault?.classList.add("fault");
  }

  // There is room for two badges beside a line. Of more, the one that has just moved stays, and the others are counted.
  mark(line, lanes, mover) {
    const span = (className, textContent) => Object.assign(document.createElement("span"), { className, textContent });
    const shown = lanes.length <= 2 ? lanes.sort((a, b) => a - b) : [lanes.includes(mover) ? mover : lanes[0]];
    const marks = span("marks", "");
    marks.append(...shown.map((lane) => this.lanes[lane].querySelector(".badge").cloneNode(true)));
    if (lanes.length > 2) marks.append(span("others", `+${lanes.length - 1}`));
    line?.append(marks);
  }

  // A cell that was just written also shows its old value, and one that flickered what was read.
  showCells(taken) {
    const valuesAfter = (steps) => new Map(steps.filter(({ touch }) => touch === "written").map(({ cell, value }) => [Number(cell), value]));
    const [before, now] = [valuesAfter(taken.slice(0, -1)), valuesAfter(taken)];
    const step = taken.at(-1);
    this.cells.forEach((cell, k) => {
      const value = cell.querySelector("dd");
      value.textContent = now.get(k) ?? cell.dataset.initial;
      cell.className = "cell";
      if (!step?.touch || Number(step.cell) !== k) return;
      cell.classList.add(step.touch);
      value.dataset.other = step.touch === "flickered" ? step.value : (before.get(k) ?? cell.dataset.initial);
      if (value.dataset.other === value.textContent) delete value.dataset.other;
    });
  }

  showFlights(step) {
    for (const flight of this.flights) {
      const [from, until] = [Number(flight.dataset.from), Number(flight.dataset.until)];
      flight.hidden = this.at < from || this.at >= until;
      flight.className = this.at === from ? "flight written" : "flight";
      if (!flight.hidden) this.cells[flight.dataset.cell].classList.add("pending");
    }
    if (step?.route !== "forward") return;
    const queue = all(this.root, ".queue")[step.lane];
    all(queue, `.flight[data-cell="${step.cell}"]:not([hidden])`).at(-1).classList.add("read");
  }

  showLanes(latest) {
    this.find(".tracks").style.setProperty("--at", this.at);
    this.lanes.forEach((lane, k) => {
      const label = lane.querySelector(".phase");
      label.textContent = latest.get(k)?.stage ?? "remainder";
      label.className = `phase ${label.textContent}`;
    });
  }

  showSteps() {
    this.find("[aria-current]")?.removeAttribute("aria-current");
    this.steps.forEach((step, k) => step.classList.toggle("ahead", k >= this.at));
    this.steps[this.at - 1]?.setAttribute("aria-current", "step");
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
    const deed = all(step, ".deed > :not(.sign)").map((part) => part.textContent).join(", ");
    const loop = this.loopStart && this.at >= this.loopStart ? ", in the loop" : "";
    return `Step ${this.at} of ${this.steps.length}${loop}. Process ${process}, ${step.title}: ${deed}`;
  }
}

const players = all(document, ".exhibit:has(.player)").map((exhibit) => new Player(exhibit));
const playerOf = (element) => players.find(({ exhibit }) => exhibit.contains(element));

// The player that a key is meant for: the one with the focus while that is in view, or else the one that is most in view.
function playerInView(focused) {
  const seen = players.filter(({ exhibit, steps }) => exhibit.open && steps.length > 0 && shareInView(exhibit) > 0);
  seen.sort((a, b) => shareInView(b.stage) - shareInView(a.stage));
  const own = playerOf(focused);
  return seen.includes(own) && shareInView(own.stage) >= Math.min(0.5, shareInView(seen[0].stage)) ? own : seen[0];
}

// The move that a key asks of a player, unless the page needs the key.
function moveFor(player, { key, target }) {
  // The page keys scroll to a run, step through it, and then scroll on.
  const isOnStage = shareInView(player.stage) >= 0.45;
  const [hasFocus, inList] = [player.exhibit.contains(target), player.find(".run") === target];
  return {
    ArrowLeft: "back", ArrowRight: "next",
    PageUp: isOnStage && player.at > 0 && "back", PageDown: isOnStage && player.at < player.steps.length && "next",
    Home: hasFocus && "first", End: hasFocus && "last",
    ArrowUp: inList && "back", ArrowDown: inList && "next",
  }[key];
}

// A control outside the players keeps its keys for as long as it is in view.
function keepsKeys(element) {
  if (element.closest(".exhibit") || shareInView(element) === 0) return false;
  const scrolls = element.matches("[tabindex]") && element.scrollWidth > element.clientWidth;
  return scrolls || element.closest("input, select, textarea, [role=tab], figure, .go .listing") !== null;
}

function press(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || keepsKeys(event.target)) return;
  const player = playerInView(event.target);
  const move = player && moveFor(player, event);
  if (!move) return;
  event.preventDefault();
  event.stopPropagation();
  if (!player.exhibit.contains(event.target)) player.root.focus({ preventScroll: true });
  player.move(move);
  player.frameIfCut();
}

// It captures, so as to come before a control that still has the focus but has been scrolled away.
addEventListener("keydown", press, true);

for (const player of players) {
  player.exhibit.querySelector("summary").addEventListener("click", () => {
    if (player.exhibit.open) return player.forget();
    setTimeout(() => player.land());
    player.remember();
  });
}

fragment.onLink((target) => {
  if (!target.matches(".exhibit")) return;
  target.open = true;
  playerOf(target)?.land();
  playerOf(target)?.remember();
});

fragment.onState("run", (run, leads, state) => {
  const player = players.find((candidate) => candidate.run === run);
  const step = state.get("step") ?? "0";
  if (!player || !/^\d+$/.test(step) || Number(step) > player.steps.length) return;
  player.exhibit.open = true;
  player.pause();
  player.show(Number(step));
  if (leads) player.land();
});
