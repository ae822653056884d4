// Calls to the daemon.

import { byId } from "./dom.js";
import { scale } from "./format.js";
import { recall, remember } from "./preferences.js";

const TIMEOUT_MS = 8000;
const REPLY_SHOWN_MS = 4000;
const READING_MS_PER_CHARACTER = 60;
export const SLOW = { timeoutMs: 120000 };
const OLD_TOKEN = /^[0-9a-f]{64}$/;

// The daemon answered, and said no.
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function request(path, { body, timeoutMs = TIMEOUT_MS } = {}) {
  const token = recall("token");
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: {
      "Ovend-Page-Unit": scale(),
      ...(body && { "Content-Type": "application/json" }),
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    signal: AbortSignal.timeout(timeoutMs),
  });
  if (response.ok) return response;
  // Sending a stale token again may count as another wrong guess.
  if (response.status === 401 && token === recall("token")) remember("token", "");
  throw new Refusal(response.status, (await response.json()).message);
}

export const get = async (path, options) => (await request(path, options)).json();

export const explain = (error) =>
  error instanceof Refusal ? error.message : "No answer from the oven.";

let clearReply;

export function tell(message, refused = false) {
  byId("reply").textContent = message;
  byId("reply").classList.toggle("refused", refused);
  clearTimeout(clearReply);
  const shownMs = REPLY_SHOWN_MS + READING_MS_PER_CHARACTER * message.length;
  if (message && !refused) clearReply = setTimeout(() => tell(""), shownMs);
}

byId("reply").addEventListener("click", () => tell(""));

let offPresses = 0;

// Returns a test of whether Off has been pressed since, as it may be on a slow link.
export function watchOff() {
  const before = offPresses;
  return () => offPresses !== before;
}

// Resolves to whether the oven took the command. It is never sent again by itself.
export async function command(line) {
  if (line === "OFF") offPresses++;
  try {
    tell((await get("command", { body: { command: line } })).message);
    return true;
  } catch (error) {
    const unconfirmed = "No answer from the oven, so that is not confirmed.";
    tell(error instanceof Refusal ? error.message : unconfirmed, true);
    return false;
  }
}

export async function logIn(password) {
  remember("token", (await get("login", { body: { password } })).token);
}

export const isLoggedIn = () => Boolean(recall("token"));

let renewed = false;

// An old token is made from the password, so it can be locked out, and cannot be logged out.
export async function renewOldToken() {
  if (renewed || !OLD_TOKEN.test(recall("token"))) return;
  const { token, saved } = await get("renew", { body: {} });
  renewed = true;
  if (saved) remember("token", token); // or a restart would log this browser out
}

// This browser forgets its token even if the daemon does not hear of it.
export async function logOut() {
  const answer = get("logout", { body: {} });
  remember("token", "");
  try {
    const { message, saved } = await answer;
    tell(message, !saved);
  } catch (error) {
    tell(`Logged out in this browser only. ${explain(error)}`, true);
  }
}
