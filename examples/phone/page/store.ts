// The walks on this phone. Each change is one transaction, so one that fails changes nothing.

import type { Samples } from "gaitprint";
import { type DBSchema, type IDBPDatabase, openDB } from "idb";

import { type Recorded, type Walk, walkOf } from "./walk";

interface Schema extends DBSchema {
  walks: { key: string; value: Walk };
  samples: { key: string; value: Samples };
}

let database: IDBPDatabase<Schema>;

export async function open(name: string): Promise<void> {
  database = await openDB<Schema>(name, 1, {
    upgrade(empty) {
      empty.createObjectStore("walks", { keyPath: "id" });
      empty.createObjectStore("samples");
    },
  });
}

/** The oldest first. */
export function walks(): Promise<Walk[]> {
  return database.getAll("walks");
}

export async function recorded(): Promise<Recorded[]> {
  const transaction = database.transaction(["walks", "samples"]);
  const all = await transaction.objectStore("walks").getAll();
  const samples = await transaction.objectStore("samples").getAll();
  return all.map((walk, at) => ({ walk, samples: samples[at] ?? new Float64Array() }));
}

/** Adds all the walks, or none. Someone who is here already keeps their spelling and their role. */
export function add(additions: Recorded[]): Promise<void> {
  return change((known, { put }) =>
    additions.flatMap(({ walk, samples }) => {
      const { name, isCohort } = walkOf(walk.name, known) ?? walk;
      const added = { ...walk, name, isCohort };
      known.push(added);
      return put(added, samples);
    }),
  );
}

/** Gives walks to a person, who may be new. */
export function rename(ids: string[], newName: string): Promise<void> {
  return change((known, { put }) => {
    const other = walkOf(newName, known.filter((walk) => !ids.includes(walk.id)));
    const renamed = (walk: Walk) =>
      put({ ...walk, name: other?.name ?? newName, isCohort: (other ?? walk).isCohort });
    return known.filter((walk) => ids.includes(walk.id)).flatMap(renamed);
  });
}

export function setCohort(name: string, isCohort: boolean): Promise<void> {
  return change((known, { put }) =>
    known.filter((walk) => walk.name === name).flatMap((walk) => put({ ...walk, isCohort })),
  );
}

export function remove(ids: string[]): Promise<void> {
  return change((_, { erase }) => ids.flatMap(erase));
}

interface Edits {
  put: (walk: Walk, samples?: Samples) => Promise<unknown>[];
  erase: (id: string) => Promise<unknown>[];
}

async function change(edit: (known: Walk[], edits: Edits) => Promise<unknown>[]): Promise<void> {
  const transaction = database.transaction(["walks", "samples"], "readwrite", { durability: "strict" });
  const [walkStore, sampleStore] = [transaction.objectStore("walks"), transaction.objectStore("samples")];
  const requests = edit(await walkStore.getAll(), {
    put: (walk, samples) => [walkStore.put(walk), ...(samples ? [sampleStore.put(samples, walk.id)] : [])],
    erase: (id) => [walkStore.delete(id), sampleStore.delete(id)],
  });
  try {
    await Promise.all([...requests, transaction.done]);
  } catch (cause) {
    if (transaction.error?.name !== "QuotaExceededError") throw cause;
    throw new Error("This phone's store is full. Export the walks, and delete some.", { cause });
  }
}
