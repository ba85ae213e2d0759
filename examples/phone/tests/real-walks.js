// Plays real walks through the page, and compares its decisions with those of the command `live` on
// the page's own export. It takes a manifest, whose first people are enrolled:
//
//     node tests/real-walks.js data/motionsense.csv

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";

import { strFromU8, unzipSync } from "fflate";
import Papa from "papaparse";

import { command, launch, nativeLog, openPhone, scratch } from "./support.js";

const [ENROLLED, IMPOSTORS, RATE_HZ] = [5, 2, 60];

const table = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;
command("evaluate", [resolve(process.argv[2]), "--export", "walks"]);
const manifest = table(readFileSync(join(scratch, "walks/manifest.csv"), "utf8"));

/** A person's walks in one role, end to end, as a browser reports them: at 60 Hz with jitter, and rounded. */
function reported(person, role) {
  const files = manifest.filter((row) => row.subject === person && row.role === role).map((row) => row.path);
  const values = files.flatMap((path) => {
    const rows = table(readFileSync(join(scratch, "walks", path), "utf8")).map((row) => Object.values(row).map(Number));
    const step = 1 / RATE_HZ / rows[1][0];
    return Array.from({ length: (rows.length - 1) / step }, (_, at) => {
      const [row, share] = [Math.floor(at * step), (at * step) % 1];
      const value = (column) => rows[row][column] * (1 - share) + rows[row + 1][column] * share;
      const rounded = (size) => (column) => Math.round(value(column) / size) * size;
      return [...[1, 2, 3].map(rounded(0.1)), ...[4, 5, 6].map(rounded(Math.PI / 1800))];
    });
  });
  return values.map((sample, at) => [(at + 0.2 * Math.sin(at * at)) / RATE_HZ, ...sample]);
}

const people = [...new Set(manifest.map((row) => row.subject))].slice(0, ENROLLED + IMPOSTORS);
const [browser, owner] = [await launch(), people[0]];
const phone = await openPhone(browser);
for (const person of people.slice(0, ENROLLED)) console.log(await phone.record(person, reported(person, "gallery")));
await phone.shot("real-walk");
const enrolled = await phone.export("enrolled.zip");
const logs = [];
for (const pipeline of ["patches", "derawi-cdm"]) {
  command("gallery", ["enroll", pipeline, "--manifest", enrolled, "--pipeline", pipeline]);
  command("gallery", ["calibrate", pipeline]);
  for (const person of people) logs.push([pipeline, person, await phone.recognise(reported(person, "probe"), pipeline, owner)]);
}
for (const person of people) await phone.record(`probe ${person}`, reported(person, "probe"));
const files = unzipSync(readFileSync(await phone.export("all.zip")));
const exported = table(strFromU8(files["manifest.csv"]));
await phone.close();
await browser.close();

let differences = 0;
for (const [pipeline, person, log] of logs) {
  const native = nativeLog(pipeline, owner, files[exported.find((row) => row.subject === `probe ${person}`).path]);
  const same = log.filter((line, second) => line === native[second]).length;
  const named = people.map((name) => [name, log.filter((line) => line.startsWith(`${name},`)).length]).filter(([, seconds]) => seconds);
  console.log(`${pipeline}, ${person} walks: ${same} of ${native.length} decisions are the same. Seconds named:`, Object.fromEntries(named));
  differences += Math.max(log.length, native.length) - same;
}
assert.equal(differences, 0);
