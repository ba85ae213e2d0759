// The page's end of the worker.

import { wrap } from "comlink";

import type { Core } from "./worker";

/** Simulated walkers have a store of their own, and never join real people's gallery. */
export const isSimulated = new URLSearchParams(location.search).has("simulated");

export const worker = new Worker("worker.js", { type: "module" });
export const core = wrap<Core>(worker);
