// Recording a walk, and showing what it holds.

import type { Samples } from "gaitprint";

import { core } from "./core";
import { action, agrees, byId, count } from "./dom";
import { plot } from "./plot";
import * as pocket from "./pocket";
import type { Source } from "./sensor";
import { download } from "./sharing";
import { findSource } from "./source";
import { listen } from "./stream";
import { joined, newId, type Recorded, tidy, type Walk, walkOf } from "./walk";

const COUNTDOWN_SECONDS = 5;
const [START_HZ, END_HZ] = [880, 440];

const form = byId<HTMLFormElement>("record-form");

export function setUp(): void {
  form.onsubmit = action(record);
  byId<HTMLButtonElement>("start-recording").disabled = false;
}

export async function refresh(): Promise<void> {
  const names = new Set((await core.walks()).map((walk) => walk.name));
  byId("names").replaceChildren(...[...names].map((name) => new Option(name)));
}

async function record(): Promise<void> {
  const typed = tidy(byId<HTMLInputElement>("name").value);
  const pace = new FormData(form).get("pace") as string;
  if (!typed) throw new Error("Give the walker a name.");
  pocket.allowSound();
  const source = await findSource(pace);
  if (!source) return;
  const known = walkOf(typed, await core.walks());
  const consent = `Gait is personal data: it can identify a person, and tell of their health. Walks are kept on this phone, unencrypted, until they are deleted.\n\nDoes ${typed} agree to be recorded?`;
  if (!known && !(await agrees(consent, "Yes"))) return;

  const letSleep = pocket.keepAwake();
  const unlocked = pocket.lock();
  try {
    if (!(await countDown(COUNTDOWN_SECONDS, "Put the phone away. Walk at the signal.", unlocked))) return;
    const walk = { id: newId(), name: known?.name ?? typed, pace, isCohort: false };
    const samples = await gather(source, Number(byId<HTMLSelectElement>("length").value), unlocked);
    pocket.show("Done", "");
    await review(walk, samples);
  } catch (error) {
    pocket.unlock();
    throw error;
  } finally {
    letSleep();
  }
}

/** Whether it ran out before the phone was unlocked. */
async function countDown(seconds: number, text: string, unlocked: Promise<void>): Promise<boolean> {
  const end = Date.now() + 1000 * seconds;
  for (let left = end - Date.now(); left > 0; left = end - Date.now()) {
    pocket.show(`${Math.ceil(left / 1000)}`, text);
    const tick = new Promise((resolve) => setTimeout(resolve, left % 1000 || 1000, true));
    if (!(await Promise.race([unlocked, tick]))) return false;
  }
  return true;
}

async function gather(source: Source, seconds: number, unlocked: Promise<void>): Promise<Samples> {
  const chunks: Samples[] = [];
  pocket.signal(START_HZ);
  const stop = listen(source, { samples: (chunk) => chunks.push(chunk), gap() {} });
  await countDown(seconds, "Recording. Keep walking.", unlocked);
  stop();
  pocket.signal(END_HZ);
  if (!chunks.length) throw new Error("No motion arrived. The page must stay in view while it records.");
  return core.evened(joined(chunks));
}

async function review(walk: Omit<Walk, "walkingSeconds">, samples: Samples): Promise<void> {
  const inspection = await core.inspect(samples);
  const { recordedSeconds, walkingSeconds, neededSeconds, strides } = inspection;
  const recorded = { walk: { ...walk, walkingSeconds }, samples };
  plot(samples, inspection);
  byId("found").textContent =
    `${Math.floor(walkingSeconds)} s of walking in ${Math.ceil(recordedSeconds)} s, and ${count(strides.length, "stride")}.`;
  byId("keep").onclick = action(() => keep(recorded));
  byId("download").onclick = action(() => download([recorded]));
  if (walkingSeconds >= neededSeconds) {
    await keep(recorded);
  } else {
    conclude(`That is too little, so it was not kept. Walk for at least ${neededSeconds} s.`, walkingSeconds > 0);
  }
}

async function keep(recorded: Recorded): Promise<void> {
  try {
    await core.add([recorded]);
  } catch (error) {
    return conclude(`It was not kept. ${(error as Error).message}`, true);
  }
  conclude(`Kept for ${recorded.walk.name}.`, false);
  // Otherwise a browser that runs short of space may clear the store.
  void navigator.storage.persist();
  await refresh();
}

function conclude(outcome: string, canKeep: boolean): void {
  byId("outcome").textContent = outcome;
  byId("unsaved").hidden = !canKeep;
  byId("review").hidden = false;
}
