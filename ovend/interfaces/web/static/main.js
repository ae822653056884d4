// Asks the daemon for news, and hands it to each part of the page.

import * as advice from "./advice.js";
import { Refusal, explain, get, isLoggedIn, logIn, logOut, renewOldToken, tell } from "./api.js";
import * as controls from "./controls.js";
import * as cones from "./cones.js";
import { byId, setText, show } from "./dom.js";
import * as editor from "./editor.js";
import * as format from "./format.js";
import * as liveChart from "./live_chart.js";
import * as now from "./now.js";
import { recall, remember } from "./preferences.js";
import * as profiles from "./profiles.js";
import * as prompt from "./prompt.js";
import * as runs from "./runs.js";
import * as sound from "./sound.js";
import * as start from "./start.js";
import * as steering from "./steering.js";

const POLL_MS = 500;
const HIDDEN_POLL_MS = 5000;
const SILENCE_MS = 2000;
const STALLED_S = 3;
const MOST_ROWS = 5000; // beyond this, fetch the daemon's thinned history afresh
const CAUTION = "It may still be heating: check it in person.";

const PARTS = [now, prompt, advice, sound, steering, controls, liveChart, cones, profiles, start, editor, runs];

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
let live = null;
let heardMs = 0;
let wake = () => {};

function applyTheme() {
  document.documentElement.dataset.theme = recall("theme") || (prefersDark.matches ? "dark" : "light");
}

function render() {
  for (const label of document.querySelectorAll(".unit, #unit")) {
    if (label.textContent !== format.unit()) label.textContent = format.unit();
  }
  if (!live || !byId("login").hidden) return;
  for (const part of PARTS) part.render(live);
  if (!byId("lost").hidden) now.renderLost();
}

function setLost(why) {
  setText("lost", why ?? "");
  show("lost", why);
  document.body.classList.toggle("lost", Boolean(why));
  if (why) now.renderLost();
}

function showLogin(wanted) {
  const opening = wanted && byId("login").hidden;
  show("login", wanted);
  show("log-out", !wanted && isLoggedIn());
  document.querySelector("main").hidden = wanted;
  if (opening) byId("password").focus();
}

async function fetchLive() {
  const known = live && live.history.length < MOST_ROWS ? live.history : [];
  const query = known.length ? `?epoch=${live.epoch}&after=${known.at(-1)[0]}` : "";
  const fresh = await get(`live${query}`);
  if (fresh.epoch === live?.epoch) fresh.history = [...known, ...fresh.history];
  return fresh;
}

async function poll() {
  const warn = () => setLost(`No contact with the oven. ${CAUTION}`);
  const silence = setTimeout(warn, SILENCE_MS);
  try {
    await renewOldToken();
    const askedIn = format.scale();
    live = await fetchLive();
    format.follow(live.status);
    if (askedIn !== format.scale()) live = await fetchLive(); // its sentences were in the other unit
    heardMs = Date.now();
    showLogin(false);
    setLost(live.age_s > STALLED_S ? `The oven's controller has stalled. ${CAUTION}` : null);
  } catch (error) {
    if (error instanceof Refusal) {
      showLogin(error.status === 401 || error.status === 429);
      setLost(byId("login").hidden ? error.message : null);
    } else {
      warn();
    }
  } finally {
    clearTimeout(silence);
  }
  try {
    render();
  } catch (error) {
    setLost(`This page cannot show the oven: reload it. ${CAUTION}`);
    console.error(error);
  }
}

byId("unit").addEventListener("click", () => {
  format.switchUnit();
  tell("");
  render();
  wake();
});

byId("theme").addEventListener("click", () => {
  const dark = document.documentElement.dataset.theme !== "dark";
  remember("theme", dark === prefersDark.matches ? "" : dark ? "dark" : "light");
  applyTheme();
});

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await logIn(byId("password").value);
    byId("password").value = "";
    tell("");
    wake();
  } catch (error) {
    tell(explain(error), true);
  }
});

byId("log-out").addEventListener("click", async () => {
  await logOut();
  showLogin(true);
  wake();
});

// A phone that wakes up still shows the reading from before it slept.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  if (Date.now() - heardMs > SILENCE_MS) now.renderLost();
  wake();
});

prefersDark.addEventListener("change", applyTheme);
applyTheme();
render();

while (true) {
  await poll();
  await new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, document.hidden ? HIDDEN_POLL_MS : POLL_MS);
  });
}
