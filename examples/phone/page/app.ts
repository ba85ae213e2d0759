// Starts the page, and switches between its three screens.

import { core, isSimulated, worker } from "./core";
import { action, byId, tell } from "./dom";
import * as people from "./people";
import * as recognise from "./recognise";
import * as record from "./record";
import * as simulation from "./simulation";
import { findSource } from "./source";

const SCREENS = { record, people, recognise };

async function showScreen(chosen: keyof typeof SCREENS): Promise<void> {
  for (const name of Object.keys(SCREENS)) {
    byId(name).hidden = name !== chosen;
    byId(`to-${name}`).ariaCurrent = name === chosen ? "page" : null;
  }
  // Its gallery is a copy, in which someone who is deleted would still be named.
  if (chosen !== "recognise") await recognise.stop();
  await SCREENS[chosen].refresh();
}

async function start(): Promise<void> {
  if (!isSecureContext) throw new Error("Nothing can be recorded: browsers give motion only to pages on HTTPS.");
  worker.onerror = () => void tell("The core could not start. This browser may be too old.");
  // By folder, since one host may serve several studies.
  const folder = new URL(".", location.href).pathname;
  const abilities = await core.open(`gaitprint ${folder}${isSimulated ? " simulated" : ""}`);
  if (isSimulated) await simulation.setUp();
  people.setUp();
  recognise.setUp(abilities);
  for (const name of ["record", "people", "recognise"] as const) {
    byId(`to-${name}`).onclick = action(() => showScreen(name));
  }
  await showScreen("record");
  record.setUp();
  // Where permission takes a tap this fails, and the first recording asks for it.
  void findSource().catch(() => {});
  if ("serviceWorker" in navigator) await navigator.serviceWorker.register("service-worker.js");
}

action(start)();
