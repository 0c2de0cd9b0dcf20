// Shows a bar's details on hover and on focus, and marks its ghost. Arrow keys move between bars.
"use strict";
for (const plot of document.querySelectorAll(".plot")) {
  const bars = [...plot.querySelectorAll(".bar")];
  const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip", hidden: true });
  let chosen = null; // the focused bar, whose details stay when the pointer leaves
  plot.closest("section").append(tip);

  function add(parent, tag, text) {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
  }

  function fill(bar) {
    // Emptied, or the browser would show its own tooltip on top of this one.
    const title = bar.querySelector("title");
    bar.ariaLabel ??= title.textContent;
    title.textContent = "";
    tip.replaceChildren();
    bar.ariaLabel.split("\n").forEach((line, index) => add(tip, index ? "div" : "b", line));
    const activity = bar.dataset.activity;
    if (bar !== chosen || !activity || !plot.dataset.report) return;
    const links = add(tip, "nav", "");
    const pin = bar.matches(".pinned") ? ["activity.unpinned", "Unpin"] : ["activity.pinned", "Pin"];
    const move = plot.dataset.move ? [["activity.assigned", "Move"]] : [];
    for (const [type, words] of [["activity.delayed", "Delay"], ...move, pin]) {
      add(links, "a", words).href = `${plot.dataset.report}?${new URLSearchParams({ type, activity })}`;
    }
    const well = bar.dataset.well;
    if (well) add(links, "a", "Its well").href = `${plot.dataset.wells}/${encodeURIComponent(well)}`;
  }

  function place(bar) {
    const box = bar.getBoundingClientRect();
    const left = Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - 8);
    const fitsBelow = box.bottom + tip.offsetHeight + 8 < innerHeight;
    tip.style.left = `${scrollX + Math.max(8, left)}px`;
    tip.style.top = `${scrollY + (fitsBelow ? box.bottom + 4 : box.top - tip.offsetHeight - 4)}px`;
  }

  function show(bar) {
    const activity = bar?.dataset.activity;
    for (const one of bars) one.classList.toggle("twin", !!activity && one.dataset.activity === activity);
    tip.hidden = !bar;
    if (!bar) return;
    tip.classList.toggle("held", bar === chosen);
    fill(bar);
    place(bar);
  }

  function choose(event) {
    if (!tip.contains(event.target)) show((chosen = event.target.closest(".bar")));
  }

  plot.addEventListener("pointerover", (event) => show(event.target.closest(".bar") ?? chosen));
  plot.addEventListener("pointerleave", () => show(chosen));
  plot.parentElement.addEventListener("scroll", () => chosen && place(chosen));
  document.addEventListener("focusin", choose);
  document.addEventListener("pointerdown", choose);
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (step) bars[bars.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter") tip.querySelector("a")?.focus();
    else if (event.key === "Escape") show((chosen = null));
    else return;
    event.preventDefault();
  });
}
