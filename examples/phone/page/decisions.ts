// The latest decision, and the log of them all.

import type { Update } from "gaitprint";

import { byId, element } from "./dom";
import * as pocket from "./pocket";

/** Decisions in a row that read the same are one line of the log. */
let line: { text: string; since: string; seconds: number; item: HTMLElement } | undefined;

export function clear(): void {
  line = undefined;
  byId("log").replaceChildren();
  display("Starting", "");
}

export function show({ decision, subject, ranking, pace, notes, trust, state }: Update): void {
  const who = subject ?? decision;
  const nearest = decision === "unknown" && ranking[0] ? `nearest: ${ranking[0].subject}` : "";
  const paceText = pace && `${pace} pace`;
  display(who, listed(paceText, nearest, decision === "failed" && notes[0]), state, trust);
  log(listed(who, paceText, state), 1);
}

export function showGap(): void {
  display("gap", "The sensors stopped, and trust is lost.");
  log("gap", 0);
}

function listed(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(", ");
}

function display(who: string, details: string, state?: string, trust = 0): void {
  const trustText = state && `${state}, ${Math.round(100 * trust)}%`;
  byId("who").textContent = who;
  byId("details").textContent = details;
  byId("state").textContent = trustText ?? "";
  byId<HTMLMeterElement>("trust").value = trust;
  byId("trust-label").hidden = !state;
  pocket.show(who, listed(details, trustText));
}

function log(text: string, seconds: number): void {
  if (line?.text !== text) {
    line = { text, since: new Date().toLocaleTimeString(), seconds: 0, item: element("li", {}) };
    byId("log").prepend(line.item);
  }
  line.seconds += seconds;
  line.item.textContent = [line.since, text, line.seconds && `${line.seconds} s`].filter(Boolean).join(" · ");
}
