// Recognising whoever walks.

import type { Update } from "gaitprint";

import { core } from "./core";
import * as decisions from "./decisions";
import { action, byId, count, element, tell } from "./dom";
import * as pocket from "./pocket";
import { findSource } from "./source";
import { listen } from "./stream";
import { byPerson, newId } from "./walk";

/** The cohort with which the manual's error rates for one owner were measured. */
const ADVISED_OTHERS = 12;

const owners = byId<HTMLSelectElement>("owner");
const pipelines = byId<HTMLSelectElement>("pipeline");
const startButton = byId<HTMLButtonElement>("start-recognising");
let minPeople: number;
/** Set while a stream runs. */
let stopStream: (() => void) | undefined;

export function setUp(abilities: { pipelines: string[]; minPeople: number }): void {
  minPeople = abilities.minPeople;
  pipelines.append(...abilities.pipelines.map((name) => new Option(name)));
  pipelines.value = "patches";
  byId("recognise-form").onsubmit = action(start);
  byId("stop").onclick = action(stop);
  byId("pocket").onclick = () => void pocket.lock();
}

export async function refresh(): Promise<void> {
  const people = byPerson(await core.walks());
  const enrolled = people.filter(([, walks]) => !walks[0]?.isCohort).map(([name]) => name);
  const chosen = owners.value;
  owners.replaceChildren(new Option("nobody", ""), ...enrolled.map((name) => new Option(name, name)));
  owners.value = enrolled.includes(chosen) ? chosen : "";
  startButton.disabled = people.length < minPeople || !enrolled.length;
  byId("needed").textContent = advice(people.length, enrolled.length);
}

function advice(people: number, enrolled: number): string {
  const more = (wanted: number) => count(wanted - people, "more person", "more people");
  if (people < minPeople) return `It needs ${more(minPeople)}. Record them, or import a cohort.`;
  if (!enrolled) return "It needs 1 person who is not in the cohort.";
  return people <= ADVISED_OTHERS ? `With ${more(ADVISED_OTHERS + 1)}, fewer impostors would be named.` : "";
}

async function start(): Promise<void> {
  const owner = owners.value || undefined;
  pocket.allowSound();
  const source = await findSource();
  if (!source) return;
  startButton.textContent = "Enrolling…";
  const warnings = await core.start(pipelines.value, owner).finally(() => (startButton.textContent = "Start"));
  byId("notes").replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
  Object.assign(byId("confirm"), { hidden: !owner, onclick: action(() => owner && confirm(owner)) });
  decisions.clear();

  // The worker answers in order, so no decision from before a gap is shown after it.
  const show = (updates: Update[]) => updates.forEach(decisions.show);
  const letSleep = pocket.keepAwake();
  const stopListening = listen(source, {
    samples: (chunk) => void core.push(chunk).then(show, fail),
    gap: () => void core.gap().then(show).then(decisions.showGap, fail),
  });
  setRunning(() => {
    stopListening();
    letSleep();
  });
  void pocket.lock();
}

function setRunning(stopping?: () => void): void {
  stopStream = stopping;
  byId("recognise-form").hidden = Boolean(stopping);
  byId("running").hidden = byId("now").hidden = !stopping;
}

export async function stop(): Promise<void> {
  stopStream?.();
  setRunning();
  await core.stop();
}

function fail(error: Error): void {
  if (!stopStream) return;
  pocket.unlock();
  void stop().then(() => tell(error.message));
}

async function confirm(name: string): Promise<void> {
  const samples = await core.confirm();
  const { walkingSeconds } = await core.inspect(samples);
  await core.add([{ walk: { id: newId(), name, pace: "", isCohort: false, walkingSeconds }, samples }]);
  await tell(`Kept ${Math.round(walkingSeconds)} s of walking for ${name}.`);
}
