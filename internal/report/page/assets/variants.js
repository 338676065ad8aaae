const tabs = all(document, "[role=tab]");
const panelOf = (tab) => document.getElementById(tab.getAttribute("aria-controls"));

function selectTab(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    panelOf(tab).hidden = tab !== chosen;
  }
}

function chooseTab(tab) {
  selectTab(tab);
  fragment.set({ tab: tab.dataset.name });
}

function setUpTab(tab, k) {
  tab.addEventListener("click", () => chooseTab(tab));
  tab.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: k - 1, ArrowRight: (k + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    chooseTab(tabs.at(to));
    tabs.at(to).focus();
  });
}

tabs.forEach(setUpTab);
selectTab(tabs.find((tab) => tab.getAttribute("aria-selected") === "true") ?? tabs[0]);
fragment.onLink((target) => {
  const tab = tabs.find((candidate) => panelOf(candidate) === target);
  if (!tab) return;
  chooseTab(tab);
  land(tab.closest("section"), tab);
});
fragment.onState("tab", (name, leads) => {
  const tab = tabs.find((candidate) => candidate.dataset.name === name);
  if (!tab) return;
  selectTab(tab);
  if (leads) land(tab.closest("section"), tab);
});
