// Simulated walkers, in place of the sensor.

import { core } from "./core";
import { byId } from "./dom";
import type { Source } from "./sensor";
import { newId, type Recorded, rows } from "./walk";

const PACES: Record<string, number> = { slow: 0.85, normal: 1, fast: 1.18 };
/** The first people are enrolled at each pace, the next are the cohort, and the last is in neither. */
const [ENROLLED, COHORT] = [5, 8];
const ENROLLED_SECONDS = 20;
const PLAYED_SECONDS = 300;
const TICK_MS = 50;

const walkers = byId<HTMLSelectElement>("simulated-walker");
const nameOf = (person: number) => `simulated-${person}`;

/** Offers the walkers, and enrols them if the store is empty. */
export async function setUp(): Promise<void> {
  const name = byId<HTMLInputElement>("name");
  for (let person = 1; person <= ENROLLED + COHORT + 1; person++) walkers.add(new Option(nameOf(person), `${person}`));
  walkers.onchange = () => (name.value = nameOf(Number(walkers.value)));
  Object.assign(name, { value: nameOf(1), readOnly: true });
  byId("simulation").hidden = false;
  if ((await core.walks()).length) return;

  const walks: Recorded[] = [];
  for (let person = 1; person <= ENROLLED + COHORT; person++) {
    const isCohort = person > ENROLLED;
    for (const pace of isCohort ? ["normal"] : ["normal", "slow", "fast"]) {
      const samples = await core.simulate(person, walks.length, PACES[pace] ?? 1, ENROLLED_SECONDS);
      walks.push({ walk: { id: newId(), name: nameOf(person), pace, isCohort, walkingSeconds: ENROLLED_SECONDS }, samples });
    }
  }
  await core.add(walks);
}

/** Plays, in real time, whoever is chosen at each moment. */
export function simulated(pace: string): Source {
  return (take) => {
    let [person, startSeconds, played] = ["", 0, [] as Float64Array[]];
    const choose = async () => {
      person = walkers.value;
      const seed = crypto.getRandomValues(new Uint32Array(1))[0] ?? 0;
      played = rows(await core.simulate(Number(person), seed, PACES[pace] ?? 1, PLAYED_SECONDS)).reverse();
      startSeconds = performance.now() / 1000;
    };
    const timer = setInterval(() => {
      if (person !== walkers.value) void choose();
      const elapsed = performance.now() / 1000 - startSeconds;
      while ((played.at(-1)?.[0] ?? Infinity) <= elapsed) {
        const [time = 0, ...values] = played.pop() ?? [];
        take(startSeconds + time, values);
        if (!played.length) person = "";
      }
    }, TICK_MS);
    return () => clearInterval(timer);
  };
}
