// The running step's message. On the simulator, the door that it asks for is beside it.

import { byId, setText, show } from "./dom.js";

let wasAsking = false;

export function render({ status, asks_for_door: asksForDoor }) {
  const isSimulatedOpen = Boolean(status.simulated?.includes("door_open"));
  const isOpen = status.door_open || isSimulatedOpen;
  const isAsking = asksForDoor && !isOpen;
  const message = asksForDoor && isOpen ? "" : (status.profile?.message ?? "");
  const offersDoor = isSimulatedOpen || (isAsking && status.simulated);
  show("prompt", message || offersDoor);
  setText("step-message", message);
  show("prompt-door", offersDoor);
  setText("prompt-door", `${isSimulatedOpen ? "Close" : "Open"} the simulated door`);
  byId("prompt-door").dataset.command = isSimulatedOpen ? "SIM door_closed" : "SIM door_open";
  byId("prompt-door").classList.toggle("primary", isAsking);
  if (isAsking && !wasAsking) scrollTo(0, 0); // the solder is liquid, so seconds count
  wasAsking = isAsking;
}
