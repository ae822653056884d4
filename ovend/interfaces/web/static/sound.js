// A sound for a fault, for a step's message and for the end of a profile.

import { byId } from "./dom.js";
import { recall, remember } from "./preferences.js";

const ALARM_HZ = [988, 740, 988, 740, 988, 740];
const CHIME_HZ = [660, 880, 1320];
const NOTE_S = 0.22;
const ALARM_REPEAT_MS = 10000;

let audio = null;
let heard = null;
let alarm = null;

const isOn = () => recall("sound") !== "off";

function play(notesHz) {
  if (!audio || !isOn()) return;
  notesHz.forEach((frequency, index) => {
    const startS = audio.currentTime + index * NOTE_S;
    const tone = new OscillatorNode(audio, { frequency, type: "triangle" });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setValueAtTime(0.6, startS).linearRampToValueAtTime(0, startS + NOTE_S);
    tone.connect(volume).connect(audio.destination);
    tone.start(startS);
    tone.stop(startS + NOTE_S);
  });
}

// A browser lets a page make sounds only after a touch. One also shows that the alarm was heard.
for (const type of ["click", "keydown"]) {
  document.addEventListener(type, () => {
    clearInterval(alarm);
    if (isOn()) (audio ??= new AudioContext()).resume();
  }, { capture: true });
}

byId("sound").addEventListener("click", () => {
  remember("sound", isOn() ? "off" : "on");
  byId("sound").setAttribute("aria-pressed", isOn());
  audio ??= new AudioContext();
  play(CHIME_HZ);
});
byId("sound").setAttribute("aria-pressed", isOn());

export function render({ status }) {
  const { fault, profile, last_run: last } = status;
  const cue = profile?.message ? `${profile.segment_index} ${profile.message}` : null;
  const before = heard ?? { fault, cue, following: false };
  heard = { fault, cue, following: Boolean(profile) };
  const ended = before.following && !profile && last?.outcome !== "stopped";
  if (fault !== before.fault) clearInterval(alarm);
  if (fault && fault !== before.fault) {
    play(ALARM_HZ);
    alarm = setInterval(() => play(ALARM_HZ), ALARM_REPEAT_MS);
  } else if (ended || (cue && cue !== before.cue)) {
    play(CHIME_HZ);
  }
}
