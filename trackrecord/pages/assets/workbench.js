"use strict";

const ASK_EVERY_MS = 15000;

async function lookForNewRun() {
  const news = document.getElementById("news");
  if (!news || !news.hidden || document.hidden) return;
  const answer = await fetch(news.dataset.address).catch(() => null);
  if (answer?.ok && (await answer.json()).state !== news.dataset.state) news.hidden = false;
}

// The clipboard's own interface exists only with TLS or on loopback.
function copy(button) {
  const source = document.getElementById(button.dataset.copy);
  source.select();
  button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  if (button.textContent === "Copied") button.focus();
}

addEventListener("click", ({ target }) => {
  if (target.dataset?.copy) copy(target);
  if (target.id === "reload") location.reload();
});
addEventListener("keydown", (event) => {
  const typing = event.target.matches?.("input, textarea, select");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && typing) event.target.form?.requestSubmit();
  if (event.key === "/" && !typing && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    document.getElementById("search")?.focus();
  }
});
document.addEventListener("visibilitychange", lookForNewRun);
setInterval(lookForNewRun, ASK_EVERY_MS);
