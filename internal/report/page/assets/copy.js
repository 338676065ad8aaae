// Copies a listing as code: with its empty lines, and without its numbers or the lines that a pass removed.

const keptLines = (listing) => all(listing, ".line:not(.removed) > code");

// The text of a line, as far as a range covers it.
function within(range, code) {
  const part = new Range();
  part.selectNodeContents(code);
  if (code.contains(range.startContainer)) part.setStart(range.startContainer, range.startOffset);
  if (code.contains(range.endContainer)) part.setEnd(range.endContainer, range.endOffset);
  return part.toString();
}

// Firefox splits a selection into ranges at what cannot be selected.
function selectedCode() {
  const selection = getSelection();
  if (selection.isCollapsed) return undefined;
  const range = selection.getRangeAt(0).cloneRange();
  const last = selection.getRangeAt(selection.rangeCount - 1);
  range.setEnd(last.endContainer, last.endOffset);
  const listing = all(document, ".listing").find((candidate) => candidate.contains(range.commonAncestorContainer));
  return listing && keptLines(listing).filter((code) => range.intersectsNode(code)).map((code) => within(range, code)).join("\n");
}

// Where the browser withholds the clipboard, the code is selected and copied as a user would.
async function copy(listing) {
  try {
    await navigator.clipboard.writeText(keptLines(listing).map((code) => `${code.textContent}\n`).join(""));
    return true;
  } catch {
    getSelection().selectAllChildren(listing);
    return document.execCommand("copy");
  }
}

function setUpListing(listing) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "copy", textContent: "Copy" });
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    button.textContent = (await copy(listing)) ? "Copied" : "Selected: now copy it";
    setTimeout(() => (button.textContent = "Copy"), 2500);
  });
  listing.before(button);
  listing.addEventListener("keydown", (event) => {
    if (event.key !== "a" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    getSelection().selectAllChildren(listing);
  });
}

all(document, "#code .listing").forEach(setUpListing);
document.addEventListener("copy", (event) => {
  const code = selectedCode();
  if (!code) return;
  event.clipboardData.setData("text/plain", code);
  event.preventDefault();
});
