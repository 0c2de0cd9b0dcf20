// Sends the upload form without leaving the page, so that the chosen file stays chosen while the
// planner previews it, settles a refusal and confirms it.
"use strict";
const form = document.getElementById("upload");
const outcome = document.getElementById("outcome");

function say(words) {
  outcome.replaceChildren(Object.assign(document.createElement("p"), { className: "notice", role: "status", textContent: words }));
}

async function send(body) {
  const answer = await fetch(form.action, { method: "POST", body, headers: { Accept: "text/html" } });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const stored = page.getElementById("stored");
  outcome.replaceChildren(...(stored ? [stored] : (page.getElementById("outcome") ?? page.querySelector("main")).childNodes));
  if (stored) form.remove();
  else if (document.getElementById("refusal")) form.querySelector("details").open = true;
}

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const body = new FormData(form, event.submitter);
  say("Reading the file…");
  try {
    await send(body);
  } catch {
    // A browser refuses to read a file that was saved again after it was chosen.
    const readable = await body.get("file").slice(0, 1).arrayBuffer().then(() => true, () => false);
    if (!readable) form.elements.file.value = "";
    say(readable ? "The daemon does not answer." : "The file has changed since you chose it. Choose it again.");
  }
  outcome.focus({ preventScroll: true });
  scrollTo(0, 0);
});
