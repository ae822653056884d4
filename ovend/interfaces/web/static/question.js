// Asking before what cannot be undone.

import { byId, setText } from "./dom.js";

const DOUBLE_TAP_MS = 500;

const dialog = byId("question");
let answer = () => {};

// A button that has just appeared under a finger must not take the second half of a double tap.
export const afterDoubleTap = () => new Promise((resolve) => setTimeout(resolve, DOUBLE_TAP_MS));

export function ask(question, yes) {
  answer(false);
  setText("question-text", question.replaceAll(" °", "\u00a0°"));
  setText("question-yes", yes);
  byId("question-yes").disabled = true;
  afterDoubleTap().then(() => (byId("question-yes").disabled = false));
  dialog.show();
  return new Promise((resolve) => {
    answer = (agreed) => {
      dialog.close();
      resolve(agreed);
    };
  });
}

byId("question-yes").addEventListener("click", () => answer(true));
for (const id of ["question-no", "off"]) byId(id).addEventListener("click", () => answer(false));
document.addEventListener("keydown", ({ key }) => key === "Escape" && answer(false));
