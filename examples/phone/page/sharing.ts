// Export and import, from the page.

import { core, isSimulated } from "./core";
import { ask, count, element, tell } from "./dom";
import { byPerson, newId, type Recorded, type Walk, walkOf } from "./walk";

const KEPT_URL_MS = 60_000;

/** Of these walks, or else of all that are stored. */
export async function download(some?: Recorded[]): Promise<void> {
  const zip = (await core.pack(isSimulated, some)) as Uint8Array<ArrayBuffer>;
  const href = URL.createObjectURL(new Blob([zip], { type: "application/zip" }));
  const name = `${isSimulated ? "simulated-walks" : "walks"}-${newId().slice(0, 16)}.zip`;
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_URL_MS);
}

export async function importFrom(file: File): Promise<void> {
  const offered = await core.unpack(new Uint8Array(await file.arrayBuffer()), isSimulated);
  const known = await core.walks();
  const fresh = offered.filter(({ walk }) => !known.some(({ id }) => id === walk.id));
  const theirWalks = offered.map(({ walk }) => walk);
  for (const [name, walks] of byPerson(theirWalks)) {
    if (!fresh.some(({ walk }) => walks.includes(walk))) continue;
    const nameHere = await nameFor(name, walks, known, theirWalks);
    if (!nameHere) return;
    for (const walk of walks) walk.name = nameHere;
  }
  await core.add(fresh);
  const repeats = offered.length - fresh.length;
  await tell(`Added ${count(fresh.length, "walk")}.${repeats ? ` Already here: ${repeats}.` : ""}`);
}

/** What this phone calls the person with these `walks`. Two phones may each have an Ann of their own. */
async function nameFor(name: string, walks: Walk[], known: Walk[], offered: Walk[]): Promise<string | undefined> {
  const shared = known.find(({ id }) => walks.some((walk) => walk.id === id));
  if (shared || !walkOf(name, known)) return shared?.name ?? name;
  const choice = await ask(`This phone has a ${name} already. Is that the same person?`, ["Same", "Another", "Cancel"]);
  if (choice !== "Another") return choice === "Same" ? name : undefined;
  let number = 2;
  while (walkOf(`${name} (${number})`, [...known, ...offered])) number++;
  return `${name} (${number})`;
}
