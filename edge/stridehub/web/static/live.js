// Keeps each [data-live] part of the page current, and says so plainly when it cannot.
"use strict";

const TIMEOUT_MS = 4000;
const QUIET_PAGE_MS = 5000;
const PICTURE_MS = 200;
const GONE = [401, 404, 409]; // signed out, erased or ended: a reload says which
const lost = document.getElementById("lost");
const main = document.querySelector("main");
const regions = [...document.querySelectorAll("[data-live]")];
const shown = new Map(regions.map((region) => [region, region.innerHTML]));
const refreshMs = regions.length
  ? Math.min(...regions.map((region) => Number(region.dataset.live) || 1000))
  : QUIET_PAGE_MS;
const here = new URL(location);
here.searchParams.delete("said"); // a reload must not repeat an old notice
here.hash = "";
let heardAt = new Date();
let touchedAt = Date.now();
let toldAt = touchedAt;
let pressing = false;
let blanked = false;

// Replacing a part would lose what was typed, or take a button from under a finger.
function isInUse(region) {
  return (
    (pressing && region.querySelector("a, button, summary")) ||
    region.querySelector("[data-edited], select:focus, input:focus, textarea:focus")
  );
}

function show(fresh) {
  for (const region of regions) {
    const html = fresh.getElementById(region.id)?.innerHTML ?? "";
    if (html === shown.get(region) || isInUse(region)) continue;
    const opened = [...region.querySelectorAll("details[id][open]")].map((each) => each.id);
    const focused = region.contains(document.activeElement) && document.activeElement.closest("[id]").id;
    region.innerHTML = html;
    shown.set(region, html);
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    const again = focused && document.getElementById(focused);
    if (again) (again.querySelector(":scope > summary") ?? again).focus({ preventScroll: true });
  }
}

// The hub's idle sign-out counts only what a person does, and not these requests.
function poll(address) {
  const headers = { "Stridehub-Poll": touchedAt > toldAt ? "active" : "idle" };
  toldAt = touchedAt;
  return fetch(address, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
}

function sayLost() {
  const time = heardAt.toLocaleString([], { weekday: "long", hour: "2-digit", minute: "2-digit" });
  // The hub cannot sign this tablet out now, so the page does.
  blanked ||= Date.now() - touchedAt > 1000 * Number(document.body.dataset.idleS ?? Infinity);
  if (blanked) main.replaceChildren();
  const words = `Lost contact with the hub on ${time}.${blanked ? "" : " Everything below is out of date."}`;
  if (lost.textContent !== words) lost.textContent = words;
  lost.hidden = false;
}

async function refresh() {
  try {
    const reply = await poll(regions.length ? here : "/alive");
    if (GONE.includes(reply.status) || blanked) {
      // Ended by a press here, its own answer is on the way.
      if (!("leaving" in document.body.dataset)) location.replace(here);
    } else if (!reply.ok) throw new Error(reply.statusText);
    else if (regions.length) show(new DOMParser().parseFromString(await reply.text(), "text/html"));
    heardAt = new Date();
    lost.hidden = true;
  } catch {
    sayLost();
  }
  main.classList.toggle("stale", !lost.hidden);
  setTimeout(refresh, lost.hidden ? refreshMs : Math.min(refreshMs, QUIET_PAGE_MS));
}

// A small part that changes too fast to fetch the whole page for.
async function follow(picture) {
  try {
    if (!document.hidden && lost.hidden) {
      const reply = await poll(picture.dataset.from);
      if (reply.ok) picture.innerHTML = await reply.text();
    }
  } catch {
    // `refresh` will say so.
  }
  setTimeout(follow, PICTURE_MS, picture);
}

for (const name of ["pointerdown", "keydown", "wheel"]) {
  document.addEventListener(name, () => (touchedAt = Date.now()), { passive: true });
}
document.addEventListener("pointerdown", () => {
  pressing = true;
  setTimeout(() => (pressing = false), 600);
});
document.addEventListener("input", (event) => (event.target.dataset.edited = ""));
history.replaceState(null, "", here);
document.querySelectorAll("[data-from]").forEach(follow);
setTimeout(refresh, refreshMs);
