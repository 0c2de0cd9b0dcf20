// Sends the upload form without leaving the page, so that the chosen file stays chosen while the
// planner previews it or settles a refusal.
"use strict";
const form = document.getElementById("upload");
form?.addEventListener("submit", async (event) => {
  if (event.submitter?.name !== "preview") return;
  event.preventDefault();
  const outcome = document.getElementById("outcome");
  outcome.textContent = "Reading the file…";
  try {
    const body = new FormData(form, event.submitter);
    const answer = await fetch(form.action, { method: "POST", body, headers: { Accept: "text/html" } });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    outcome.replaceChildren(...(page.getElementById("outcome") ?? page.querySelector("main")).childNodes);
    if (outcome.querySelector("[role=alert]")) form.querySelector("details").open = true;
  } catch {
    outcome.textContent = "The daemon does not answer.";
  }
  outcome.scrollIntoView({ block: "nearest" });
});
