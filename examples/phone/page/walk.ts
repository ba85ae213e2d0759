// What is kept of a walk, and how people are named.

import type { Samples } from "gaitprint";

/** The numbers in one sample. */
export const WIDTH = 7;

export interface Walk {
  /** When it was recorded, and a random part. Ids sort by time, and differ between phones. */
  id: string;
  name: string;
  pace: string;
  /** The same for all of a person's walks. */
  isCohort: boolean;
  walkingSeconds: number;
}

export interface Recorded {
  walk: Walk;
  samples: Samples;
}

export function newId(): string {
  return `${new Date().toISOString().replaceAll(":", "-")}-${crypto.randomUUID().slice(0, 8)}`;
}

/** When a walk was recorded; an invalid date if this is no id. */
export function dateOf(id: string): Date {
  return new Date(/^(.{13})-(\d\d)-(.{7})-[\da-f]{8}$/.exec(id)?.slice(1).join(":") ?? NaN);
}

export function tidy(name: string): string {
  return name.normalize().replace(/[\s\p{Cc}]+/gu, " ").trim();
}

const names = new Intl.Collator("en", { sensitivity: "accent", numeric: true, ignorePunctuation: true });

/** A walk of this person. `Ann` and `ann`, or `S_01` and `s1`, are one, or `evaluate` would have to ask. */
export function walkOf(name: string, walks: Walk[]): Walk | undefined {
  return walks.find((walk) => names.compare(walk.name, name) === 0);
}

/** Each person's walks, in order of name. */
export function byPerson(walks: Walk[]): [string, Walk[]][] {
  const people = [...new Set(walks.map((walk) => walk.name))].sort(names.compare);
  return people.map((name) => [name, walks.filter((walk) => walk.name === name)]);
}

export function joined(chunks: Samples[]): Samples {
  return Float64Array.from(chunks.flatMap((chunk) => [...chunk]));
}

/** The samples, one by one. */
export function rows(samples: Samples): Samples[] {
  const row = (_: unknown, at: number) => samples.subarray(at * WIDTH, (at + 1) * WIDTH);
  return Array.from({ length: samples.length / WIDTH }, row);
}
