// Where samples come from, or why none can.

import { isSimulated } from "./core";
import { byId } from "./dom";
import { obstacle, sensor, type Source } from "./sensor";
import { simulated } from "./simulation";

/** Call it within a tap. If there is no source, the page says why. `pace` is a simulated walker's. */
export async function findSource(pace = "normal"): Promise<Source | undefined> {
  if (isSimulated) return simulated(pace);
  const reason = await obstacle();
  byId("no-sensor").hidden = !reason;
  if (!reason) return sensor;
  byId("no-sensor-reason").textContent = `Nothing can be recorded. ${reason}`;
  byId("no-sensor").scrollIntoView();
  return undefined;
}
