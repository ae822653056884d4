// An unsaved profile, kept in this tab across a reload.

const KEY = "ovend.draft";
const UNREADABLE = "\u0000NaN"; // JSON would turn a mistyped figure into an empty one

export function keepDraft(draft) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(draft, (_, value) => (Number.isNaN(value) ? UNREADABLE : value)));
  } catch {
    // Storage is blocked. The browser still asks before it leaves the page.
  }
}

export function keptDraft() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY), (_, value) => (value === UNREADABLE ? NaN : value));
  } catch {
    return null;
  }
}
