// Keeps each element with `data-live` up to date: it is replaced by its twin at that address.
"use strict";
for (const region of document.querySelectorAll("[data-live]")) {
  const pause = 1500;
  const patience = 10000;
  let shown = region.innerHTML;

  async function refresh() {
    const url = region.dataset.live || location.href;
    const answer = await fetch(url, { signal: AbortSignal.timeout(patience) });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.getElementById(region.id).innerHTML; // throws on an error page
    if (fresh !== shown) region.innerHTML = shown = fresh;
  }

  async function poll() {
    if (!document.hidden) {
      document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
    }
    setTimeout(poll, pause);
  }

  setTimeout(poll, pause);
}

// A button with `data-busy` says so while its answer takes seconds, and takes no second click.
document.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (!button?.dataset.busy) return;
  if (button.ariaDisabled) return event.preventDefault();
  const label = [...button.childNodes];
  button.textContent = button.dataset.busy;
  button.ariaDisabled = "true";
  addEventListener("pagehide", () => {
    button.replaceChildren(...label);
    button.ariaDisabled = null;
  }, { once: true });
});
