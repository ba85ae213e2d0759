// Prints the CPU time of a stream in Chromium and natively, on one thread and the same simulated
// walks: an owner and 12 others of 180 s each. GAITPRINT_EXAMPLES must be a release build.

import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { command, csv, launch, openPhone, scratch, simulated } from "./support.js";

const [PEOPLE, ENROLLED_SECONDS, WARM_SECONDS, TIMED_SECONDS, RUNS] = [13, 180, 20, 200, 3];
const stream = simulated(0, 1, WARM_SECONDS + TIMED_SECONDS);

function best(seconds) {
  return Math.min(...Array.from({ length: RUNS }, seconds));
}

/** The milliseconds for each second of the stream. A shorter run takes off the opening. */
function native(pipeline, flags) {
  const ms = (samples) => {
    const options = { input: csv(samples), env: { RAYON_NUM_THREADS: "1" } };
    return best(() => {
      const began = performance.now();
      command("live", [pipeline, "--owner", "0", ...flags], options);
      return performance.now() - began;
    });
  };
  return (ms(stream) - ms(stream.filter(([time]) => time < WARM_SECONDS))) / TIMED_SECONDS;
}

async function inBrowser([pipeline, people, enrolledSeconds, warmSeconds, timedSeconds, runs]) {
  const { default: init, Gallery, Live, simulate } = await import(new URL("gaitprint.js", location.href));
  const { memory } = await init();
  const began = performance.now();
  const gallery = new Gallery(pipeline);
  gallery.enroll("0", simulate(0, 0, 1, enrolledSeconds));
  for (let other = 1; other < people; other++) gallery.addToCohort(`${other}`, simulate(other, 0, 1, enrolledSeconds));
  gallery.calibrate(0.01);
  const enrolling = (performance.now() - began) / 1000;
  const samples = simulate(0, 1, 1, warmSeconds + timedSeconds);
  const times = Array.from({ length: runs }, () => {
    const live = new Live(gallery, "0");
    live.push(samples.subarray(0, 7 * 60 * warmSeconds));
    const began = performance.now();
    live.push(samples.subarray(7 * 60 * warmSeconds));
    live.free();
    return (performance.now() - began) / timedSeconds;
  });
  return { ms: Math.min(...times), enrolling, megabytes: memory.buffer.byteLength / 1e6 };
}

const browser = await launch();
for (const pipeline of ["patches", "derawi-cdm"]) {
  for (let person = 0; person < PEOPLE; person++) {
    writeFileSync(join(scratch, "walk.csv"), csv(simulated(person, 0, ENROLLED_SECONDS)));
    command("gallery", ["enroll", pipeline, `${person}`, "walk.csv", "--pipeline", pipeline, ...(person ? ["--cohort"] : [])]);
  }
  command("gallery", ["calibrate", pipeline]);
  const phone = await openPhone(browser, { sensors: false });
  const { ms, enrolling, megabytes } = await phone.page.evaluate(inBrowser, [pipeline, PEOPLE, ENROLLED_SECONDS, WARM_SECONDS, TIMED_SECONDS, RUNS]);
  await phone.close();
  const [ours, longer] = [native(pipeline, []), native(pipeline, ["--window", "10"])];
  console.log(
    `${pipeline}: natively ${ours.toFixed(1)} ms a second, or ${longer.toFixed(1)} with --window 10.`,
    `In Chromium ${ms.toFixed(1)} (${(ms / ours).toFixed(1)} times), ${megabytes.toFixed(0)} MB, and ${enrolling.toFixed(1)} s to enrol.`,
  );
}
await browser.close();
