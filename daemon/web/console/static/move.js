// Moves a bar to another vessel or day, by pointer or by keyboard, and opens the preview of that.
// A finger scrolls the chart instead; the bar's details then lead to the form for a move.
"use strict";
for (const plot of document.querySelectorAll(".plot[data-move]")) {
  const { first, days, today, dayPixels, lanes } = JSON.parse(plot.dataset.geometry);
  const svg = plot.lastElementChild;
  const status = plot.closest("section").querySelector(".moving");
  const slack = 5; // pixels that a click may slip
  const dayWords = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  const places = new Map();
  let move = null;
  let press = null;

  const within = (value, least, most) => Math.min(Math.max(value, least), most);
  const dateOf = (day) => new Date(Date.parse(first) + day * 86400000);
  const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const rect = (name) => {
    const element = document.createElementNS(svg.namespaceURI, "rect");
    element.classList.add(name);
    return element;
  };
  const [band, target] = [rect("target-lane"), rect("target")];

  for (const shape of svg.querySelectorAll(".bar[data-activity] > rect:not(.ghost)")) {
    const [x, y, width, height] = ["x", "y", "width", "height"].map((key) => Number(shape.getAttribute(key)));
    const lane = lanes.findIndex(([, top, bottom]) => top <= y && y < bottom);
    if (lane < 0 || x + width <= today * dayPixels) continue;
    places.set(shape.parentNode, { lane, day: Math.round((x - 0.75) / dayPixels), width, height });
    shape.parentNode.classList.add("can-move");
    shape.parentNode.ariaKeyShortcuts = "M";
  }
  plot.closest("section").querySelector(".how-to-move").hidden = !places.size;

  function lift(bar) {
    move = { bar, from: places.get(bar) };
    bar.classList.add("lifted");
    plot.classList.add("is-moving");
    svg.append(band, target);
    aim(move.from.lane, move.from.day);
  }

  function aim(lane, day) {
    move.lane = within(lane, 0, lanes.length - 1);
    move.day = within(day, Math.max(today, 0), days - 1);
    const [vessel, top, bottom] = lanes[move.lane];
    const { width, height } = move.from;
    for (const [element, box] of [
      [band, { x: 0, y: top, width: days * dayPixels, height: bottom - top }],
      [target, { x: move.day * dayPixels, y: top + 5, width, height }],
    ]) {
      for (const key in box) element.setAttribute(key, box[key]);
    }
    const words = dateOf(move.day).toLocaleDateString("en-GB", dayWords);
    const keys = press ? "Let go to see the effect." : "Arrows move it, Shift by a week. Enter shows the effect.";
    status.textContent = `${move.bar.dataset.activity} to ${vessel}, working from ${words}. ${keys} Escape cancels.`;
  }

  function cancel() {
    move?.bar.classList.remove("lifted");
    plot.classList.remove("is-moving");
    band.remove();
    target.remove();
    status.textContent = "";
    move = press = null;
  }

  function drop() {
    const { bar, lane, day, from } = move;
    cancel();
    if (lane === from.lane && day === Math.max(from.day, today)) return;
    const url = new URL(plot.dataset.move, location.href);
    url.searchParams.set("bar", bar.dataset.activity);
    url.searchParams.set("lane", lanes[lane][0]);
    url.searchParams.set("day", dateOf(day).toISOString().slice(0, 10));
    status.textContent = "Working out the effect…";
    location.assign(url);
  }

  svg.addEventListener("pointerdown", (event) => {
    const bar = event.target.closest(".can-move");
    cancel();
    if (bar && event.button === 0 && event.pointerType !== "touch") press = { bar, at: pointOf(event) };
  });
  document.addEventListener("pointermove", (event) => {
    if (!press) return;
    const { x, y } = pointOf(event);
    if (!move && Math.hypot(x - press.at.x, y - press.at.y) < slack) return;
    if (!move) lift(press.bar);
    const lane = lanes.findIndex(([, , bottom]) => y < bottom);
    aim(lane < 0 ? lanes.length - 1 : lane, move.from.day + Math.round((x - press.at.x) / dayPixels));
  });
  document.addEventListener("pointerup", () => (press && move ? drop() : (press = null)));
  document.addEventListener("pointercancel", cancel);
  svg.addEventListener("focusout", () => press || (move && cancel()));
  addEventListener("pageshow", cancel); // on coming back from the preview

  // In the capture phase, since the arrows otherwise go from bar to bar.
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = event.shiftKey ? 7 : 1;
    const arrow = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -step], ArrowRight: [0, step] }[event.key];
    if (!move && places.has(event.target) && event.key.toLowerCase() === "m") lift(event.target);
    else if (move && arrow) aim(move.lane + arrow[0], move.day + arrow[1]);
    else if (move && event.key === "Enter") drop();
    else if (move && event.key === "Escape") cancel();
    else return;
    if (move) target.scrollIntoView({ block: "nearest", inline: "nearest" });
    event.preventDefault();
    event.stopPropagation();
  }, true);
}
