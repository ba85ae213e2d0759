// A source's samples in chunks, with a gap wherever time passed unseen.

import type { Samples } from "gaitprint";

import type { Source } from "./sensor";

const CHUNK_MS = 250;
/** The core takes a hole of 2 s for a gap. */
const SILENCE_SECONDS = 2;
const MIN_GAP_SECONDS = 2.5;

export interface Listener {
  samples(chunk: Samples): void;
  /** The screen went dark, the tab was hidden, or the sensor fell silent. */
  gap(): void;
}

/** Times start at 0. Call the result to stop, which delivers the last chunk. */
export function listen(source: Source, listener: Listener): () => void {
  let waiting: number[] = [];
  let latest: { stamp: number; date: number; time: number } | undefined;
  let [origin, isInGap] = [0, false];

  // A sleeping phone's stamps may stand still, so the date is asked too.
  const silence = () => (latest ? Date.now() / 1000 - latest.date : 0);
  const deliver = () => {
    if (waiting.length) listener.samples(Float64Array.from(waiting));
    waiting = [];
  };
  const check = () => {
    if (isInGap || !(document.hidden || silence() >= SILENCE_SECONDS)) return;
    isInGap = true;
    deliver();
    listener.gap();
  };

  const stopSource = source((stamp, values) => {
    check();
    if (document.hidden) return;
    if (!latest) origin = stamp;
    else if (isInGap) origin = stamp - latest.time - Math.max(MIN_GAP_SECONDS, silence(), stamp - latest.stamp);
    isInGap = false;
    latest = { stamp, date: Date.now() / 1000, time: stamp - origin };
    waiting.push(latest.time, ...values);
  });
  const timer = setInterval(() => {
    check();
    deliver();
  }, CHUNK_MS);
  document.addEventListener("visibilitychange", check);

  return () => {
    stopSource();
    clearInterval(timer);
    document.removeEventListener("visibilitychange", check);
    deliver();
  };
}
