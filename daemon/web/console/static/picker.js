// Puts a search box before each picker. It narrows the list to the options that have every word.
"use strict";
for (const select of document.querySelectorAll("select[data-search]")) {
  const [blank, ...options] = select.options;
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const texts = new Map(options.map((option) => [option, plain(option.text)]));
  const search = Object.assign(document.createElement("input"), {
    type: "search",
    className: "search",
    placeholder: "Search",
    title: `By ${select.dataset.search}`,
    ariaLabel: "Search the list",
  });
  const count = Object.assign(document.createElement("small"), { role: "status" });
  search.setAttribute("aria-controls", select.id);
  search.setAttribute("aria-describedby", `${select.id}-label`);
  select.before(search);
  select.after(count);

  search.addEventListener("input", () => {
    const wanted = plain(search.value).trim();
    const words = wanted.split(/\s+/);
    const found = options.filter((option) => words.every((word) => texts.get(option).includes(word)));
    const named = found.find((option) => plain(option.value) === wanted);
    // Only a match beyond doubt is chosen unasked: A1 must not turn into A10.
    const chosen = wanted ? (named ?? (found.length === 1 ? found[0] : blank)).value : select.value;
    select.replaceChildren(blank, ...new Set([named ?? [], found].flat()));
    blank.hidden = Boolean(wanted) && found.length > 1;
    select.size = blank.hidden ? Math.min(found.length, 6) : 0;
    select.value = chosen;
    if (blank.hidden && !chosen) select.selectedIndex = -1; // or the list would pass as filled in
    count.textContent = wanted ? `${found.length || "None"} of ${options.length} found` : "";
  });

  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    if (!select.value && search.value) select.selectedIndex = Math.min(1, select.length - 1);
    select.focus();
  });
}

// A field that takes several names has a picker that adds one to its text.
for (const button of document.querySelectorAll("button[data-add]")) {
  const list = document.getElementById(button.dataset.add);
  const select = document.getElementById(`${list.id}-picker`);
  button.parentElement.hidden = false;
  button.form.addEventListener("submit", () => select.value && button.click()); // picked, not yet added
  button.addEventListener("click", () => {
    if (!select.value) return select.focus();
    const text = list.value.trim();
    let names = text.split(",").map((name) => name.trim()).filter(Boolean);
    try {
      if (text.startsWith("[")) names = JSON.parse(text);
    } catch {}
    names = [...new Set([...names, select.value])];
    const fitsText = names.every((name) => typeof name === "string" && !/^["[{]|[,;|]/.test(name));
    list.value = fitsText ? names.join(", ") : JSON.stringify(names);
    select.value = "";
  });
}
