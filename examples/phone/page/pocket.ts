// The phone in a pocket: awake, deaf to touches, and able to signal.

import { byId } from "./dom";

/** The most that one move of a finger takes the slider, of its 100. A tap on the track goes further. */
const MAX_SLIDE = 25;
const SIGNAL_SECONDS = 0.4;

const guard = byId<HTMLDialogElement>("guard");
const slider = byId<HTMLInputElement>("slider");
let audio: AudioContext | undefined;
let isUnlocking = false;

/** Call it within a tap, since browsers allow sound only then. */
export function allowSound(): void {
  audio ??= new AudioContext();
  void audio.resume();
}

/** A tone and a vibration. An iPhone has only the tone. */
export function signal(pitchHz: number): void {
  if ("vibrate" in navigator) navigator.vibrate(1000 * SIGNAL_SECONDS);
  if (!audio) return;
  const tone = new OscillatorNode(audio, { frequency: pitchHz, type: "triangle" });
  tone.connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + SIGNAL_SECONDS);
}

/** Keeps the screen awake until the result is called. */
export function keepAwake(): () => void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  const request = async () => (document.hidden ? undefined : navigator.wakeLock.request("screen"));
  // A browser drops the lock of a hidden page.
  const renew = () => {
    byId("guard-warning").hidden = true;
    lock = request().catch(() => void (byId("guard-warning").hidden = false));
  };
  renew();
  document.addEventListener("visibilitychange", renew);
  return () => {
    document.removeEventListener("visibilitychange", renew);
    void lock?.then((held) => held?.release());
  };
}

export function show(title: string, text: string): void {
  byId("guard-title").textContent = title;
  byId("guard-text").textContent = text;
}

/** Covers the page until the slider is drawn all the way across. */
export function lock(): Promise<void> {
  let reached = 0;
  [slider.value, isUnlocking] = ["0", false];
  slider.oninput = () => {
    if (slider.valueAsNumber - reached <= MAX_SLIDE) reached = slider.valueAsNumber;
    slider.valueAsNumber = reached;
    if (reached === Number(slider.max)) unlock();
  };
  slider.ontouchend = slider.ontouchcancel = slider.onmouseup = () => (slider.valueAsNumber = reached = 0);
  guard.showModal();
  return new Promise((resolve) => {
    // A swipe from the edge of the screen closes any dialog.
    guard.onclose = () => (isUnlocking ? resolve() : guard.showModal());
  });
}

export function unlock(): void {
  isUnlocking = true;
  guard.close();
}
