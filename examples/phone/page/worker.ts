// All that takes time runs here, off the page's thread: the core, the store and the export.

import { expose } from "comlink";
import init, { EvenStamps, Gallery, inspect, Live, pipelines, type Samples, simulate } from "gaitprint";

import { pack, unpack } from "./archive";
import * as store from "./store";
import { dateOf, joined, type Recorded } from "./walk";

const FALSE_ACCEPTS = 0.01;

let stream: { live: Live; stamps: EvenStamps } | undefined;

function running(): NonNullable<typeof stream> {
  if (!stream) throw new Error("Recognition has stopped.");
  return stream;
}

/** Starts on the stored walks, and returns any warnings. */
async function start(pipeline: string, owner: string | undefined): Promise<string[]> {
  const all = await store.recorded();
  const gallery = new Gallery(pipeline);
  try {
    const warnings = all.flatMap((recorded) => enroll(gallery, recorded));
    warnings.push(...gallery.calibrate(FALSE_ACCEPTS));
    stop();
    stream = { live: new Live(gallery, owner), stamps: new EvenStamps() };
    return [...new Set(warnings)];
  } finally {
    gallery.free();
  }
}

function enroll(gallery: Gallery, { walk, samples }: Recorded): string[] {
  try {
    if (!walk.isCohort) return gallery.enroll(walk.name, samples, walk.pace || undefined);
    gallery.addToCohort(walk.name, samples);
    return [];
  } catch (error) {
    const when = dateOf(walk.id).toLocaleString();
    return [`${walk.name}'s walk of ${when} is left out: ${(error as Error).message}`];
  }
}

function stop(): void {
  stream?.live.free();
  stream?.stamps.free();
  stream = undefined;
}

const core = {
  async open(storeName: string): Promise<{ pipelines: string[]; minPeople: number }> {
    await Promise.all([init(), store.open(storeName)]);
    return { pipelines: pipelines(), minPeople: Gallery.minPeople };
  },
  walks: store.walks,
  add: store.add,
  rename: store.rename,
  setCohort: store.setCohort,
  remove: store.remove,
  /** Of these walks, or else of all that are stored. */
  pack: async (isSimulated: boolean, some?: Recorded[]) => pack(some ?? (await store.recorded()), isSimulated),
  unpack,
  inspect,
  simulate,
  evened(samples: Samples): Samples {
    const stamps = new EvenStamps();
    return joined([stamps.push(samples), stamps.finish()]);
  },
  start,
  push: (samples: Samples) => running().live.push(running().stamps.push(samples)),
  /** Gives the last decisions before a gap. */
  gap() {
    const updates = running().live.push(running().stamps.finish());
    running().live.restart();
    return updates;
  },
  confirm: () => running().live.confirm(),
  stop,
};

export type Core = typeof core;

expose(core);
