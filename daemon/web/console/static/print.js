// The Print button. Paper cannot be unfolded, so the list of changes is opened first.
"use strict";
Object.assign(document.getElementById("print"), { hidden: false, onclick: () => print() });
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("#changes details")) folded.open = true;
});
