// A version is out before its forecast. This waits for that, and puts it into the open page.
"use strict";
(async () => {
  const url = document.querySelector("[data-awaits]")?.dataset.awaits;
  const isReady = () => fetch(url).then((answer) => answer.json()).then((state) => state.ready, () => false);
  if (!url) return;
  for (let pause = 700; ; pause = Math.min(1.3 * pause, 10000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (!document.hidden && (await isReady())) break;
  }
  const html = await fetch(location.href).then((answer) => answer.text(), () => "");
  const page = new DOMParser().parseFromString(html, "text/html");
  for (const part of document.querySelectorAll("[data-forecast]")) {
    const fresh = page.getElementById(part.id);
    // The same address may show a newer version by now.
    if (fresh?.dataset.forecast !== part.dataset.forecast) continue;
    const folds = fresh.querySelectorAll("details");
    part.querySelectorAll("details").forEach((fold, index) => folds[index]?.toggleAttribute("open", fold.open));
    part.replaceWith(fresh);
  }
})();
