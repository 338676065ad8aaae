// Shows the data-tip of an element that is pointed at, tapped or focused. A title would serve only the mouse.
// Within data-tips-nearest, which is for small targets, the nearest such element counts.

const tip = document.body.appendChild(Object.assign(document.createElement("div"), { id: "tip", hidden: true }));
tip.setAttribute("role", "tooltip");
let owner;

function show(element) {
  if (element === owner) return;
  owner?.removeAttribute("aria-describedby");
  owner?.dispatchEvent(new Event("tiphidden", { bubbles: true }));
  owner = element;
  tip.hidden = !owner;
  if (!owner) return;
  tip.textContent = owner.dataset.tip;
  owner.setAttribute("aria-describedby", tip.id);
  owner.dispatchEvent(new Event("tipshown", { bubbles: true }));
  place();
}

// The tip stands above its owner, where no finger covers it, unless there is no room.
function place() {
  if (!owner) return;
  const gap = 10;
  const box = owner.getBoundingClientRect();
  const left = Math.min((box.left + box.right - tip.offsetWidth) / 2, document.documentElement.clientWidth - tip.offsetWidth - gap);
  const above = box.top - tip.offsetHeight - gap;
  tip.style.translate = `${Math.round(Math.max(left, gap))}px ${Math.round(above < 0 ? box.bottom + gap : above)}px`;
}

function ownerAt({ target, clientX, clientY }) {
  const field = target.closest("[data-tips-nearest]");
  if (!field) return target.closest("[data-tip]");
  const distance = (element) => {
    const box = element.getBoundingClientRect();
    return Math.hypot((box.left + box.right) / 2 - clientX, (box.top + box.bottom) / 2 - clientY);
  };
  return all(field, "[data-tip]").sort((a, b) => distance(a) - distance(b))[0];
}

document.addEventListener("pointermove", (event) => event.pointerType !== "touch" && show(ownerAt(event)));
document.addEventListener("pointerup", (event) => show(ownerAt(event)));
document.addEventListener("focusin", ({ target }) => target.matches("[data-tip]:focus-visible") && show(target));
document.addEventListener("focusout", ({ target }) => target === owner && show(null));
document.addEventListener("click", ({ target }) => target.closest("a") && show(null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && show(null));
document.addEventListener("scroll", place, true);
addEventListener("resize", place);
