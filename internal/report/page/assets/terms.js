// Gives each word of the list of terms its meaning as a tip, where it is met.

const entries = new Map(all(document, "#terms dt").flatMap((entry) => {
  const forms = [entry.textContent, ...(entry.dataset.forms?.split(",") ?? [])];
  return forms.map((form) => [form.toLowerCase(), entry]);
}));
const longestFirst = [...entries.keys()].sort((a, b) => b.length - a.length);
// A term is no part of a longer word, nor of the name of a file.
const pattern = new RegExp(`(?<![\\p{L}\\p{N}_/.])(?:${longestFirst.join("|")})(?![\\p{L}\\p{N}_/]|\\.\\p{L})|†`, "giu");

const termsIn = (text) => [...text.matchAll(pattern)].map((match) => ({ at: match.index, word: match[0], entry: entries.get(match[0].toLowerCase()) }))
  .filter(({ entry }) => entry);
const meaning = (entry) => `${entry.textContent}: ${entry.nextElementSibling.textContent}`;

// A cell is explained as a whole: by its own detail, and then by its terms.
function explainCell(cell) {
  const lines = [cell.title, ...termsIn(cell.textContent).map(({ entry }) => meaning(entry))].filter(Boolean);
  if (lines.length > 0) cell.dataset.tip = lines.join("\n");
  cell.removeAttribute("title");
}

function textsIn(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  return texts;
}

// Sentences have each term marked once in a part of the page. A table's headings have it every time, but stop the Tab key once.
function markTerms(text, marked) {
  const inHeading = text.parentElement.closest("th, figcaption");
  let done = 0;
  for (const { at, word, entry } of termsIn(text.data)) {
    if (marked.has(entry) && !inHeading) continue;
    const found = text.splitText(at - done);
    text = found.splitText(word.length);
    done = at + word.length;
    const term = Object.assign(document.createElement("span"), { className: "term", tabIndex: marked.has(entry) ? -1 : 0 });
    term.dataset.tip = meaning(entry);
    found.replaceWith(term);
    term.append(found);
    marked.add(entry);
  }
}

const parts = "header, main, section, .variant, .exhibit";
const leftAlone = "h1, nav, a, button, summary, code, pre, svg, .tone, .unseen, [aria-hidden], .listing, .player, #terms";
all(document, ".tone, .none, th a").forEach(explainCell);
for (const part of all(document, parts)) {
  const marked = new Set();
  const own = textsIn(part).filter(({ parentElement: parent }) => parent.closest(parts) === part && !parent.closest(leftAlone));
  own.forEach((text) => markTerms(text, marked));
}
