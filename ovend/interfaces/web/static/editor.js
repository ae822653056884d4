// Writing and changing a profile. It is its file's text until a row is changed, so a rename or a
// copy keeps the file as it was written.

import { Refusal, SLOW, command, explain, get, tell } from "./api.js";
import { byId, offerFile, setText, show } from "./dom.js";
import { blankRow, drawRows, unreadable } from "./editor_rows.js";
import * as format from "./format.js";
import { Preview } from "./preview.js";
import { keepDraft, keptDraft } from "./kept_draft.js";
import { ask } from "./question.js";
import { go } from "./screens.js";

const MOST_BYTES = 256 * 1024;
const TOO_LONG = "A profile may have at most 256 KiB.";
const TYPING_PAUSE_MS = 350;
const SLOW_OVEN_CELSIUS = 400;
const SLOW_CELSIUS_PER_H = 600;

const FIELDS = ["draft-name", "draft-text", "draft-description", "text-unit", "rate-unit"];

const preview = new Preview(byId("draft-preview"));
let status = null;
let drawnUnit = format.unit();
let draft = null;
let unsaved = keptDraft(); // from before the page was reloaded
let previews = 0;
let pause;

const post = (path, body) => get(`editor/${path}`, { body, ...SLOW });

function begin(title, { name = "", text = "", suffix = ".txt", old = null }) {
  draft = { old, suffix, rows: null, rowsChanged: false, isChanged: false };
  unsaved = null;
  byId("editor").reset();
  byId("draft-name").value = name;
  byId("draft-text").value = text;
  setText("editor-title", title);
  setText("draft-problem", "");
  preview.show(null);
  for (const id of ["save-copy", "delete"]) show(id, old);
  showRows(null);
  tell("");
  go("editor");
}

// With null, the text is shown instead.
function showRows(rows) {
  draft.rows = rows;
  for (const id of ["rows-view", "description-field"]) show(id, rows);
  show("text-view", !rows);
  byId("as-rows").ariaPressed = Boolean(rows);
  byId("as-text").ariaPressed = !rows;
  if (rows) drawRows(rows, () => noteChange(true));
}

function takeRows({ rows, description }) {
  const rates = rows.map((row) => row.celsius_per_h).filter(Boolean);
  const isSlow = rates.length ? Math.min(...rates) < SLOW_CELSIUS_PER_H : status.limits.max_setpoint > SLOW_OVEN_CELSIUS;
  byId("rate-unit").value = isSlow ? 3600 : 60;
  byId("draft-description").value = description;
  showRows(rows);
}

function asSent() {
  const text = byId("draft-text").value;
  const problem = new Blob([text]).size > MOST_BYTES ? TOO_LONG : draft.rowsChanged && unreadable(draft.rows);
  if (problem) throw new Refusal(0, problem);
  return {
    name: byId("draft-name").value,
    text,
    suffix: draft.suffix,
    text_unit: byId("text-unit").value || null,
    rows: draft.rowsChanged ? draft.rows : null,
    rows_unit: format.scale(),
    description: byId("draft-description").value,
  };
}

// Resolves to the preview, or to null if the draft has a problem, which is then on show.
async function refresh() {
  clearTimeout(pause);
  const number = ++previews;
  let [profile, problem] = [null, ""];
  try {
    profile = await post("preview", asSent());
  } catch (error) {
    problem = explain(error);
  }
  if (number !== previews) return null;
  setText("draft-problem", problem);
  byId("draft-preview").classList.toggle("outdated", !profile);
  if (profile) preview.show(profile);
  return profile;
}

async function refreshOrTell() {
  const profile = await refresh();
  if (!profile) tell(byId("draft-problem").textContent, true);
  return profile;
}

function noteChange(ofRows) {
  draft.isChanged = true;
  draft.rowsChanged ||= ofRows;
  clearTimeout(pause);
  pause = setTimeout(refresh, TYPING_PAUSE_MS);
}

function goOn() {
  if (draft) return go("editor");
  const { title, fields, ...kept } = unsaved;
  begin(title, kept);
  FIELDS.forEach((id, at) => (byId(id).value = fields[at]));
  draft = kept;
  showRows(draft.rows);
  refresh();
}

const mayDiscard = async () => !(draft ?? unsaved)?.isChanged || ask("Discard the changes that you have not saved?", "Discard them");

async function telling(action) {
  try {
    await action();
  } catch (error) {
    tell(explain(error), true);
  }
}

async function showAsRowsIfItCan() {
  const profile = await refresh();
  if (profile?.rows) takeRows(profile);
}

export async function create() {
  if (!(await mayDiscard())) return;
  begin("New profile", {});
  takeRows({ rows: [blankRow()], description: "" });
  draft.rowsChanged = true;
}

function freeName(name) {
  const taken = new Set(status.profiles.map((each) => each.toLowerCase()));
  for (let count = 1; ; count++) {
    const copy = `${name} copy${count > 1 ? ` ${count}` : ""}`;
    if (!taken.has(copy.toLowerCase())) return copy;
  }
}

export async function open(name, { asCopy = false } = {}) {
  if (!(await mayDiscard())) return;
  await telling(async () => {
    const { text, suffix, version } = await get(`editor/open?${new URLSearchParams({ name })}`);
    if (asCopy) begin("New profile", { name: freeName(name), text, suffix });
    else begin("Edit a profile", { name, text, suffix, old: { name, version } });
    await showAsRowsIfItCan();
  });
}

function leave(message) {
  draft = null;
  clearTimeout(pause);
  previews++;
  tell(message);
  go("home");
}

const save = (old) =>
  telling(async () => {
    const { name, message } = await post("save", { draft: asSent(), old });
    await command(`SELECT ${name}`);
    leave(message);
  });

const base64Of = async (file) => btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));

function replaceContent(text, suffix) {
  Object.assign(draft, { suffix, rowsChanged: false, isChanged: Boolean(text) });
  byId("draft-text").value = text;
  byId("text-unit").value = "";
  showRows(null);
}

const hasOwnContent = () => (draft.rowsChanged ? draft.rows.some((row) => row.celsius != null || row.cone) : byId("draft-text").value);

const CLICKS = {
  "unsaved-profile": goOn,
  save: () => save(draft.old),
  "save-copy": () => {
    if (byId("draft-name").value === draft.old.name) byId("draft-name").value = freeName(draft.old.name);
    save(null);
  },
  delete: async () => {
    const { old } = draft;
    if (await ask(`Delete ${old.name}?`, "Delete it")) telling(async () => leave((await post("delete", { old })).message));
  },
  download: async () => {
    const profile = await refreshOrTell();
    if (profile) offerFile(new Blob([profile.text]), profile.name + profile.suffix);
  },
  "add-row": () => {
    showRows([...draft.rows, blankRow()]);
    byId("rows").lastChild.querySelector("input").focus();
    draft.rowsChanged = true;
  },
  "as-rows": async () => {
    if (draft.rows) return;
    if (!hasOwnContent()) return (takeRows({ rows: [blankRow()], description: "" }), (draft.rowsChanged = true));
    const profile = await refreshOrTell();
    if (profile?.rows) takeRows(profile);
    else if (profile) tell("This profile runs by the clock, from one time and temperature to the next. Change it as text.", true);
  },
  "as-text": async () => {
    if (!draft.rowsChanged) return showRows(null);
    const profile = hasOwnContent() ? await refreshOrTell() : { text: "", suffix: ".txt" };
    if (profile) replaceContent(profile.text, profile.suffix);
  },
  paste: async () => {
    if (hasOwnContent() && !(await mayDiscard())) return;
    replaceContent("", ".txt");
    byId("draft-text").focus();
  },
  upload: () => byId("upload-file").click(),
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", action);

byId("upload-file").addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (!file || (hasOwnContent() && !(await mayDiscard()))) return;
  if (file.size > MOST_BYTES) return tell(TOO_LONG, true);
  await telling(async () => {
    const { name, text, suffix } = await post("upload", { file_name: file.name, base64: await base64Of(file) });
    byId("draft-name").value ||= name;
    replaceContent(text, suffix);
    await showAsRowsIfItCan();
  });
});

byId("editor").addEventListener("submit", (event) => event.preventDefault());
byId("editor").addEventListener("input", ({ target }) => {
  if (target.id === "rate-unit") showRows(draft.rows);
  else if (target.id !== "upload-file") noteChange(Boolean(target.closest("#rows, #description-field")));
});
addEventListener("beforeunload", (event) => draft?.isChanged && event.preventDefault());
// A phone may drop a hidden page, and load it afresh.
document.addEventListener("visibilitychange", () => {
  const fields = FIELDS.map((id) => byId(id).value);
  keepDraft(draft?.isChanged ? { ...draft, fields, title: byId("editor-title").textContent } : unsaved);
});

export function render(live) {
  ({ status } = live);
  show("unsaved-profile", (draft ?? unsaved)?.isChanged);
  const unitChanged = drawnUnit !== format.unit();
  drawnUnit = format.unit();
  if (!draft || !unitChanged) return;
  showRows(draft.rows);
  if (hasOwnContent()) refresh();
}
