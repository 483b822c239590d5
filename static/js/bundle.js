// Follows a ZIP of passports while it is printed.

const EVERY_MS = 1500;
const bar = document.querySelector("progress[data-bundle]");

async function follow() {
  // A server that is restarting is simply asked again.
  const answer = await fetch(bar.dataset.bundle).catch(() => null);
  if (answer?.status >= 400 && answer.status < 500) return location.reload();
  const bundle = answer?.ok && (await answer.json().catch(() => null));
  if (bundle) {
    if (bundle.state !== "printing") return location.reload();
    Object.assign(bar, { max: bundle.total, value: bundle.done });
    document.querySelector("[data-progress]").textContent = `${bundle.done} / ${bundle.total}`;
  }
  setTimeout(follow, EVERY_MS);
}
setTimeout(follow, EVERY_MS);
